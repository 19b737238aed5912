python = import('python').find_installation(pure: false)
package_dir = python.get_install_dir(pure: false) / 'dses'
python.install_sources(
  'dses/__init__.py', 'dses/__main__.py', 'dses/_abi.py', 'dses/_arrays.py', 'dses/_cloud.py',
  'dses/_context.py', 'dses/_errors.py', 'dses/_files.py', 'dses/_find.py', 'dses/_foreign.py',
  'dses/_images.py', 'dses/_options.py', 'dses/_register.py', 'dses/_result.py', 'dses/_scene.py', 'dses/_target.py',
  'dses/_camera.py', 'dses/_sensors.py', 'dses/_pairing.py', 'dses/bag.py', 'dses/_inspect.py', 'dses/_merge.py', 'dses/_scans.py',
  'dses/_previous.py', 'dses/_tracker.py', 'dses/_symmetries.py', 'dses/_units.py', 'dses/py.typed', subdir: 'dses', pure: false)
python.install_sources('dses_command.py', pure: false)
