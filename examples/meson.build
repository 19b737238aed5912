executable('demo', 'demo.c', dependencies: [dses_io_dep, shapes_dep, dependency('libpng', required: false, disabler: true)])
executable('files', 'files.c', dependencies: dses_io_dep)
executable('inspect', 'inspect.c', dependencies: dses_io_dep)

test('minimal', executable('minimal', 'minimal.c', dependencies: [dses_dep, math_dep]), suite: 'examples')
foreach name : ['find_and_track', 'paper', 'tracking']
  test(name, executable(name, name + '.c', dependencies: [dses_dep, shapes_dep]), suite: 'examples', timeout: 300)
endforeach
test('dlopen', executable('dlopen', 'dlopen.c', include_directories: public_include,
                          dependencies: cc.find_library('dl', required: false)),
     args: libdses.get_shared_lib(), suite: 'examples')
# eigen.cc is built against an installed library, by tests/packaging.sh.
