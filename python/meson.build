python = import('python').find_installation(pure: false)
python.install_sources(
  'dses/__init__.py', 'dses/_abi.py', 'dses/_cloud.py', 'dses/_context.py', 'dses/_errors.py',
  'dses/_find.py', 'dses/_options.py', 'dses/_register.py', 'dses/_result.py', 'dses/_scene.py',
  'dses/_target.py', 'dses/py.typed', subdir: 'dses', pure: false)

shared_library('dses', gpu_sources, objects: core_objects, link_language: 'c',
               include_directories: private_include, dependencies: [math_dep, threads_dep],
               link_args: gpu_link_args + ['-Wl,--version-script=' + version_script],
               install: true, install_dir: python.get_install_dir(pure: false) / 'dses')
