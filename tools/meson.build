# The installed command finds its libraries under any prefix.
library_rpath = '$ORIGIN/..' / get_option('libdir')
place = wheel ? {'install_dir': package_dir, 'link_args': '-Wl,-rpath,$ORIGIN', 'install_rpath': '$ORIGIN'} : {'install_rpath': library_rpath}

dses_command = executable('dses', 'canvas.c', 'help.c', 'info.c', 'inputs.c', 'json.c', 'main.c', 'options.c',
                          'outlines.c', 'outputs.c', 'png_file.c', 'prepare.c', 'preview.c', 'report.c', 'units.c',
                          'inspect.c', 'merge.c', 'progress.c', 'scans.c',
                          '../lib/geometry/pose.c', staged_source, kwargs: place,
                          c_args: io_args, include_directories: private_include,
                          dependencies: [dses_dep, dses_io_dep, dependency('libpng', required: false), math_dep],
                          install: true)
meson.override_find_program('dses', dses_command)
if not wheel
  install_man('dses.1')
endif
