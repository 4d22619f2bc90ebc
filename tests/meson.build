cmocka = dependency('cmocka', include_type: 'system')

foreach name : ['kernels', 'convolution', 'files', 'solvers', 'priors', 'network', 'estimators', 'layout', 'library', 'system']
  test(name, executable('test_' + name, 'unit/test_@0@.c'.format(name), dependencies: [internal_dependency, cmocka]),
    workdir: meson.current_source_dir(), timeout: 240)
endforeach
