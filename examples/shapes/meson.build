# Shared as well, so that the Python tests and benchmarks can load it. It only makes inputs, which
# under a sanitizer or unoptimised would take a third of some tests' time.
shapes = both_libraries('shapes', 'mesher.c', 'poses.c', 'render.c', 'shapes.c', 'solids.c',
                        dependencies: [dses_dep.partial_dependency(includes: true), math_dep],
                        c_args: '-fno-sanitize=all', override_options: ['optimization=3'])
shapes_dep = declare_dependency(link_with: shapes.get_static_lib(), dependencies: math_dep,
                                include_directories: include_directories('.'))
