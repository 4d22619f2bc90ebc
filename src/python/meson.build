python = import('python').find_installation(pure: false)

python.extension_module('_core', 'call.c', 'estimates.c', 'kernels.c', 'module.c', 'objects.c', c_args: strict,
  include_directories: source_folder,
  link_with: internals, dependencies: dependencies + python.dependency(), subdir: 'deblur', install: true)
python.install_sources('deblur/__init__.py', 'deblur/_core.pyi', 'deblur/_kernels.py', 'deblur/_options.py',
  'deblur/_pictures.py', 'deblur/py.typed', subdir: 'deblur', pure: false)
