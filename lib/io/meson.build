staged_source = files('staged.c') # the command writes its pictures the same way
io_sources = staged_source + files(
  'detect.c', 'file.c', 'frame.c', 'intrinsics.c', 'kitti.c', 'npy.c', 'obj.c', 'off.c', 'pcd.c',
  'ply.c', 'ply_write.c', 'png.c', 'pose_file.c', 'ptx.c', 'reader.c', 'row.c', 'scalar.c',
  'stl.c', 'table.c', 'text.c')

io_version_script = meson.current_source_dir() / 'io.map'
libdses_io = both_libraries('dses-io', io_sources, '../support/described.c',
                            c_args: library_args + (png_dep.found() ? ['-DHAVE_PNG'] : []),
                            include_directories: private_include,
                            dependencies: [lzf_dep, png_dep, math_dep], override_options: optimized,
                            link_args: '-Wl,--version-script=' + io_version_script,
                            link_depends: io_version_script,
                            version: meson.project_version(), soversion: soversion, install: true)
dses_io_dep = declare_dependency(link_with: libdses_io, dependencies: dses_dep)
meson.override_dependency('dses-io', dses_io_dep)
install_headers('../../include/dses/io.h', subdir: 'dses')
