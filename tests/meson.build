# The tests link the library's objects, so that they reach its internals and see its allocations.
test_support = static_library('test_support', 'support.c', include_directories: private_include,
                              dependencies: [check_dep, shapes_dep])
test_dep = declare_dependency(
  link_whole: test_support, include_directories: private_include,
  dependencies: [check_dep, shapes_dep, math_dep, threads_dep],
  link_args: '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc')
no_gpu = files('../lib/engine/no_gpu.c')

foreach name : ['api', 'awkward', 'engines', 'find', 'geometry', 'kernels', 'matches', 'overlap',
                'properties', 'realtime',
                'sight', 'threads', 'triangles']
  test(name, executable('test_' + name, 'test_' + name + '.c', no_gpu, objects: core_objects, dependencies: test_dep),
       suite: 'cpu', timeout: 600)
endforeach

if add_languages('cpp', native: false, required: false)
  test('exceptions', executable('test_exceptions', 'test_exceptions.cc', dependencies: [dses_dep, shapes_dep]), suite: 'cpu')
else
  message('The test of C++ exceptions is left out: it needs a C++ compiler')
endif

if lzf_dep.found()
  test('io', executable('test_io', 'test_io.c', no_gpu,
                        objects: core_objects + libdses_io.get_shared_lib().extract_objects(io_sources),
                        dependencies: [test_dep, lzf_dep, png_dep]),
       suite: 'cpu', timeout: 600)
  test('release 1.0', executable('client_1_0', 'release-1.0/client.c', include_directories: 'release-1.0',
                                 link_with: [libdses, libdses_io], dependencies: math_dep),
       args: meson.current_source_dir() / 'release-1.0', suite: 'cpu')
endif

# Reports a skip without a GPU, or in a build without nvcc.
test('engines on a GPU', executable('test_engines_gpu', 'test_engines.c', gpu_sources, c_args: '-DON_GPU',
                                    objects: core_objects, link_args: gpu_link_args, link_language: 'c',
                                    dependencies: test_dep),
     suite: 'gpu', timeout: 600)

if host_machine.cpu_family() == 'x86_64' and add_languages('cpp', native: false, required: false)
  emulator = static_library('emulator', 'emulator/engine.cc', 'emulator/fibres.cc', 'emulator/runtime.cc',
                            include_directories: [private_include, include_directories('emulator')],
                            cpp_args: ['-ffp-contract=off', '-fcf-protection=none'],
                            override_options: 'cpp_std=c++17')
  test('engines on the emulator',
       executable('test_engines_emulated', 'test_engines.c', c_args: '-DON_GPU', objects: core_objects,
                  link_with: emulator, dependencies: test_dep),
       suite: 'emulator', timeout: 600)
  test('GPU failures', executable('test_gpu_failures', 'test_gpu_failures.c', objects: core_objects,
                                  link_with: emulator, dependencies: test_dep),
       suite: 'emulator', timeout: 600)
else
  message('The CUDA emulator tests are left out: they need x86-64 and a C++ compiler')
endif
