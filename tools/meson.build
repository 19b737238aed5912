# The installed command finds its libraries under any prefix.
library_rpath = '$ORIGIN/..' / get_option('libdir')

dses_command = executable('dses', 'canvas.c', 'help.c', 'inputs.c', 'json.c', 'main.c', 'options.c',
                          'outlines.c', 'preview.c', 'report.c', staged_source,
                          include_directories: private_include,
                          dependencies: [dses_dep, dses_io_dep, png_dep, math_dep],
                          install: true, install_rpath: library_rpath)
install_man('dses.1')
meson.override_find_program('dses', dses_command)
