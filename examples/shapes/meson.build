# Shared as well, so that the Python tests and benchmarks can load it.
shapes = both_libraries('shapes', 'mesher.c', 'poses.c', 'render.c', 'shapes.c', 'solids.c',
                        dependencies: [dses_dep.partial_dependency(includes: true), math_dep])
shapes_dep = declare_dependency(link_with: shapes.get_static_lib(), dependencies: math_dep,
                                include_directories: include_directories('.'))
