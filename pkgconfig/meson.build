pkgconfig = import('pkgconfig')
pkgconfig.generate(libdses, description: 'Rigid registration of a partial 3D scan on a full model',
                   libraries_private: gpu_static_libs)
if have_io
  pkgconfig.generate(libdses_io, description: 'Point cloud and mesh files for dses', requires: 'dses')
endif

# The CMake package finds the prefix from its own place, so that an install can be moved.
cmake_dir = get_option('libdir') / 'cmake' / 'dses'
up_to_prefix = '.'
foreach _ : cmake_dir.split('/')
  up_to_prefix = up_to_prefix / '..'
endforeach
configure_file(input: 'dsesConfig.cmake.in', output: 'dsesConfig.cmake', install_dir: cmake_dir,
               configuration: {'UP_TO_PREFIX': up_to_prefix,
                               'INCLUDEDIR': get_option('includedir'), 'SOVERSION': soversion})
configure_file(input: 'dsesConfigVersion.cmake.in', output: 'dsesConfigVersion.cmake', install_dir: cmake_dir,
               configuration: {'VERSION': meson.project_version(), 'SOVERSION': soversion})
