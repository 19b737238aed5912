project('dses', 'c', version: '1.0.0', meson_version: '>=0.61',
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

# A parent project and a wheel get the libraries alone, unless they ask for more.
library_only = meson.is_subproject() or get_option('python')
lzf_dep = dependency('liblzf', required: get_option('io').disable_auto_if(get_option('python')))
tools_option = get_option('tools').disable_auto_if(library_only).require(
  lzf_dep.found(), error_message: 'the command needs libdses-io, and so liblzf')
# libdses-io reads PNG if it can; the command must.
png_dep = dependency('libpng', required: tools_option.enabled())
have_tools = png_dep.found() and tools_option.allowed()
check_dep = dependency('check', required: get_option('tests').disable_auto_if(library_only))

subdir('cuda')
subdir('lib')
if get_option('python')
  subdir('python')
  subdir_done()
endif

subdir('pkgconfig')
if have_tools or check_dep.found()
  subdir('examples/shapes')
endif
if have_tools
  subdir('tools')
  subdir('examples')
  subdir('bench')
endif
if check_dep.found()
  subdir('tests')
endif

summary({'CUDA engine': have_cuda, 'libdses-io (needs liblzf)': lzf_dep.found(),
         'dses command (needs libpng too)': have_tools, 'tests (need Check)': check_dep.found()},
        bool_yn: true)
