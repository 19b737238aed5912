staged_source = files('staged.c') # the command writes its pictures the same way
io_sources = staged_source + files(
  '3mf.c', 'archive.c', 'converted.c', 'declared.c', 'detect.c', 'file.c', 'frame.c', 'heading.c', 'image.c',
  'calibration.c', 'camera_file.c', 'document.c', 'found_file.c', 'grid.c', 'saved.c', 'views.c', 'xml.c', 'yaml.c',
  'e57.c', 'e57_streams.c', 'jpeg.c', 'kitti.c', 'las.c', 'las_system.c', 'materials.c', 'mtl.c', 'npy.c', 'npz.c', 'obj.c',
  'off.c', 'pcd.c', 'picture.c', 'plugin.c', 'ply.c', 'ply_write.c',
  'png.c', 'polygon.c', 'pose_file.c', 'ptx.c', 'reader.c', 'row.c', 'scalar.c', 'stl.c', 'table.c',
  'table_doubts.c', 'table_layout.c', 'text.c',
  'report/colors.c', 'report/deviations.c', 'report/entry.c', 'report/geometry.c', 'report/page.c')

# The report's style and script become C strings.
report_assets = {}
foreach name, file : {'style': 'report/style.css', 'viewer': 'report/viewer.js'}
  text = import('fs').read(file).replace('\\', '\\\\').replace('"', '\\"').replace('?', '\\?')
  report_assets += {name: text.replace('\n', '\\n"\n"')}
endforeach
configure_file(input: 'report/assets.h.in', output: 'report_assets.h', configuration: report_assets)

# Light libraries are linked. Without one, the files that need it say so.
io_deps = [math_dep, cc.find_library('dl', required: false)]
io_args = []
io_found = {}
foreach name, macro : {'liblzf': 'LZF', 'libpng': 'PNG', 'libjpeg': 'JPEG', 'zlib': 'ZLIB', 'expat': 'EXPAT', 'yaml-0.1': 'YAML'}
  found = dependency(name, required: false)
  io_deps += found
  io_args += found.found() ? '-DHAVE_' + macro : []
  io_found += {name: found.found()}
endforeach

# Both libraries have these.
shared_sources = files('../support/checksum.c', '../support/described.c', '../support/saved_file.c')

plugin_dir = wheel ? package_dir : get_option('prefix') / get_option('libdir') / 'dses'
io_version_script = meson.current_source_dir() / 'io.map'
libdses_io = build_target('dses-io', io_sources, shared_sources, kwargs: library_kind,
                          c_args: [library_args, io_args, '-DPLUGIN_FOLDER="@0@"'.format(wheel ? '/nonexistent' : plugin_dir)],
                          include_directories: private_include, dependencies: io_deps,
                          override_options: optimized,
                          link_args: '-Wl,--version-script=' + io_version_script,
                          link_depends: io_version_script, install: true)
dses_io_dep = declare_dependency(link_with: libdses_io, dependencies: dses_dep)
meson.override_dependency('dses-io', dses_io_dep)
if not wheel
  install_headers('../../include/dses/io.h', subdir: 'dses')
endif

# Heavy libraries each get a plug-in, which is built beside the library so that it finds them.
plugins = {}
wanted = get_option('plugins').disable_auto_if(meson.is_subproject() or meson.is_cross_build())
if wanted.allowed()
  plugins += {'laz': ['laz.c', [cc.find_library('dl', required: false), cc.find_library('laszip', required: false)]]}
  tiff_dep = dependency('libtiff-4', required: wanted)
  plugins += tiff_dep.found() ? {'tiff': ['tiff.c', [tiff_dep, math_dep]]} : {}
endif
if wanted.allowed() and add_languages('cpp', native: false, required: wanted)
  cpp = meson.get_compiler('cpp')
  assimp_dep = dependency('assimp', method: 'pkg-config', include_type: 'system', required: wanted)
  plugins += assimp_dep.found() ? {'scene': ['scene.cc', assimp_dep]} : {}
  exr_dep = dependency('OpenEXR', method: 'pkg-config', include_type: 'system', required: false)
  plugins += exr_dep.found() ? {'exr': ['exr.cc', exr_dep]} : {}

  # OpenCASCADE has no pkg-config file, and renamed its readers in 7.8.
  occt_deps = []
  has_occt = true
  renamed = cpp.find_library('TKDESTEP', required: false).found() ? 'DE' : ''
  foreach name : [renamed + 'STEP', renamed + 'IGES', 'XSBase', 'Mesh', 'TopAlgo', 'BRep', 'Math', 'ernel']
    occt_deps += cpp.find_library('TK' + name, required: wanted)
    has_occt = has_occt and occt_deps[-1].found()
  endforeach
  # Before 7.8 the STEP entities have libraries of their own.
  foreach name : renamed == '' ? ['TKSTEPBase', 'TKSTEPAttr'] : []
    occt_deps += cpp.find_library(name, required: false)
  endforeach
  occt_headers = ''
  foreach prefix : ['/usr', '/usr/local', get_option('prefix'), get_option('occt_prefix')]
    folder = prefix / 'include/opencascade'
    occt_headers = import('fs').exists(folder / 'STEPControl_Reader.hxx') ? folder : occt_headers
  endforeach
  if has_occt and wanted.require(occt_headers != '', error_message: 'set occt_prefix').allowed()
    plugins += {'cad': ['cad.cc', [occt_deps, declare_dependency(compile_args: '-isystem' + occt_headers)]]}
  endif
endif

plugin_programs = []
foreach name, plugin : plugins
  # A sanitizer's shadow memory would not fit the limits that they set themselves.
  plugin_programs += executable('dses-read-' + name, 'plugins/main.c', 'plugins' / plugin[0], dependencies: plugin[1],
                                include_directories: public_include, install: true, install_dir: plugin_dir,
                                override_options: ['cpp_std=c++17', 'b_sanitize=none', 'b_asneeded=' + (name != 'laz').to_string()])
endforeach
if wheel and 'cad' not in plugins
  install_data('../../python/cad/dses-read-cad', '../../python/cad/read_cad.py', install_dir: package_dir, install_tag: 'runtime')
endif
foreach name, formats : {'cad': 'OpenCASCADE', 'scene': 'assimp', 'tiff': 'libtiff', 'exr': 'OpenEXR'}
  io_found += {formats: name in plugins}
endforeach
