executable('engines', 'engines.c', dependencies: [dses_dep, shapes_dep])
executable('kernels', 'kernels.c', '../lib/engine/no_gpu.c', objects: core_objects,
           include_directories: private_include, dependencies: [shapes_dep, threads_dep])
