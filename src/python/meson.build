python = import('python').find_installation(pure: false)

python.extension_module('_core', 'call.c', 'comparing.c', 'estimates.c', 'kernels.c', 'module.c', 'objects.c',
  'own_method.c', 'solving.c', c_args: strict, include_directories: source_folder, link_with: [bench, internals],
  dependencies: [dependencies, cairo, python.dependency()], gnu_symbol_visibility: 'hidden', subdir: 'deblur', install: true)
python.install_sources('deblur/__init__.py', 'deblur/_comparing.py', 'deblur/_core.pyi', 'deblur/_kernels.py',
  'deblur/_options.py', 'deblur/_pictures.py', 'deblur/_problem.py', 'deblur/_solving.py', 'deblur/py.typed',
  subdir: 'deblur', pure: false)
