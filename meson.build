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

subdir('lib')
subdir('examples/shapes')
