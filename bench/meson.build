executable('engines', 'engines.c', 'paper.c', dependencies: [dses_dep, shapes_dep])
executable('kernels', 'kernels.c', '../lib/engine/no_gpu.c', objects: core_objects,
           include_directories: private_include, dependencies: [shapes_dep, threads_dep])
shared_library('trace', 'trace.c', '../lib/engine/no_gpu.c', objects: core_objects,
               include_directories: private_include, dependencies: [math_dep, threads_dep],
               link_args: '-Wl,--wrap=ds_logit',
               build_by_default: false)
