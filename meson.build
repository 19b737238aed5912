project('dses', 'c', version: '1.2.0', meson_version: '>=0.61',
        default_options: ['c_std=c11', 'warning_level=2', 'buildtype=release'])

cc = meson.get_compiler('c')
soversion = meson.project_version().split('.')[0]

# Votes must be equal bit for bit on every engine, so nothing may be fused.
common_args = ['-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno']
add_project_arguments(common_args, '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes',
                      '-Wvla', language: 'c')

public_include = include_directories('include')
private_include = include_directories('include', 'lib')
math_dep = cc.find_library('m', required: false)
threads_dep = dependency('threads')

# A parent project gets the libraries alone, unless it asks for more.
wheel = get_option('python')
have_io = get_option('io').allowed()
have_tools = get_option('tools').disable_auto_if(meson.is_subproject()).require(
  have_io, error_message: 'the command needs libdses-io').allowed()
check_dep = dependency('check', required: get_option('tests').disable_auto_if(meson.is_subproject() or wheel))

# A wheel holds everything in the package's folder, and can hold no symbolic link.
if wheel
  subdir('python')
  library_kind = {'target_type': 'shared_library', 'install_dir': package_dir}
else
  library_kind = {'target_type': 'both_libraries', 'version': meson.project_version(), 'soversion': soversion}
endif

subdir('cuda')
subdir('lib')
if have_tools
  subdir('tools')
endif
summary({'CUDA engine': have_cuda, 'libdses-io': have_io, 'dses command': have_tools,
         'tests (need Check)': check_dep.found()}, bool_yn: true)
if have_io
  summary(io_found, bool_yn: true, section: 'Libraries for files (see docs/formats.md)')
endif
if wheel
  subdir_done()
endif

subdir('pkgconfig')
if have_tools or check_dep.found()
  subdir('examples/shapes')
endif
if have_tools
  subdir('examples')
  subdir('bench')
endif
if check_dep.found()
  subdir('tests')
endif
