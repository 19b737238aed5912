# The tests link the library's objects, so that they reach its internals and see its allocations.
test_support = static_library('test_support', 'support.c', include_directories: private_include,
                              dependencies: [check_dep, shapes_dep])
test_dep = declare_dependency(
  link_whole: test_support, include_directories: private_include,
  dependencies: [check_dep, shapes_dep, math_dep, threads_dep],
  link_args: '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=clock_gettime')
no_gpu = files('../lib/engine/no_gpu.c')
helpers = {'engines': 'vote_inputs.c', 'judge': 'jobs.c', 'search': 'jobs.c',
           'inspect': 'parts.c', 'merge': 'parts.c', 'realtime': 'parts.c', 'threads': 'parts.c'}

foreach name : ['api', 'awkward', 'depth', 'engines', 'find', 'geometry', 'judge', 'kernels', 'matches', 'picture',
                'inspect', 'merge', 'overlap', 'properties', 'raster', 'realtime', 'saved', 'search', 'threads', 'triangles']
  test(name, executable('test_' + name, 'test_' + name + '.c', helpers.get(name, []), no_gpu,
                        objects: core_objects, dependencies: test_dep),
       suite: 'cpu', timeout: 600)
endforeach

if add_languages('cpp', native: false, required: false)
  test('exceptions', executable('test_exceptions', 'test_exceptions.cc', dependencies: [dses_dep, shapes_dep]), suite: 'cpu')
else
  message('The test of C++ exceptions is left out: it needs a C++ compiler')
endif

if have_io and io_found['liblzf']
  test('io', executable('test_io', 'test_io.c', no_gpu,
                        objects: core_objects + libdses_io.get_shared_lib().extract_objects(io_sources),
                        dependencies: [test_dep, io_deps]),
       suite: 'cpu', timeout: 600)
  foreach release : ['release-1.0', 'release-1.1']
    test(release, executable(release.underscorify(), release / 'client.c', include_directories: release,
                             link_with: [libdses, libdses_io], dependencies: math_dep),
         args: meson.current_source_dir() / release, suite: 'cpu')
  endforeach
endif

# These report a skip without a GPU, or in a build without nvcc.
foreach name : ['engines', 'gpu_large']
  test(name + ' on a GPU', executable('gpu_check_' + name, 'test_' + name + '.c', 'vote_inputs.c', gpu_sources,
                                      c_args: '-DON_GPU', objects: core_objects, link_args: gpu_link_args,
                                      link_language: 'c', dependencies: test_dep),
       suite: 'gpu', timeout: 600)
endforeach

if have_cuda and add_languages('cpp', native: false, required: false)
  subdir('ptx')
else
  test('ptx', find_program('sh'), suite: 'ptx',
       args: ['-c', 'echo "SKIPPED: the tests of the CUDA engine through its PTX, which need nvcc"; exit 77'])
endif
