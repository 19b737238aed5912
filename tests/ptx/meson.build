# Linked in place of CUDA's runtime, under the very objects that go into the library.
# Vector instructions make it several times as fast, and it only runs where it is built.
runner_args = ['-DPTX_FOLDER="@0@"'.format(meson.project_build_root() / 'cuda'), cuda_includes,
               '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math', '-fno-strict-aliasing',
               '-Wno-missing-field-initializers',
               meson.get_compiler('cpp').get_supported_arguments('-march=native')]
runner = static_library('ptx_runner', 'access.cc', 'arithmetic.cc', 'collectives.cc', 'grid.cc', 'launch.cc',
                        'machine.cc', 'memory.cc', 'parse.cc', 'streams.cc', cpp_args: runner_args,
                        override_options: ['cpp_std=c++17', 'optimization=3', 'b_sanitize=none'])
runner_dep = declare_dependency(link_with: runner, compile_args: cuda_includes,
                                link_args: ['-Wl,--wrap=dlopen,--wrap=dlsym', '-ldl'])

# The runner counts what is left on the device; this finds what is left on the host.
leak_check = get_option('b_sanitize') == 'none' ? cc.get_supported_link_arguments('-fsanitize=leak') : []
programs = {}
foreach name : ['engines', 'gpu_counts', 'gpu_failures', 'gpu_large', 'ptx_runner']
  programs += {name: executable(name, '../test_' + name + '.c', '../vote_inputs.c', gpu_sources,
                                name == 'gpu_counts' ? '../../bench/paper.c' : [],
                                c_args: ['-DON_GPU', '-DON_PTX'], objects: core_objects,
                                link_args: name == 'gpu_failures' ? leak_check : [],
                                dependencies: [test_dep, runner_dep])}
endforeach

# nvcc and CUB write other code for the oldest target and the newest.
usual_arch = '86' in gpu_archs ? '86' : gpu_archs[0]
other_archs = {'engines': [gpu_archs[0], gpu_archs[-1]], 'gpu_large': [gpu_archs[-1]]}
foreach name, program : programs
  foreach arch : gpu_archs
    settings = {'DSES_PTX_CAPABILITY': arch}
    if arch != usual_arch
      settings += {'DSES_TEST_QUICKLY': '1'}
    elif name in other_archs
      settings += {'DSES_PTX_RACES': '1'}
    endif
    if arch == usual_arch or arch in other_archs.get(name, [])
      test('@0@ on sm_@1@'.format(name, arch), program, suite: 'ptx', timeout: 600, priority: 1, env: settings)
    endif
  endforeach
endforeach
