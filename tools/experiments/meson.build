executable('papers', 'main.c', 'figure.c', 'trial.c', 'sparse_signal.c', 'suantai.c', 'suantai_pictures.c',
  'suparatulatorn.c', 'mouktonglang.c', 'li.c', 'arfat.c', 'arfat_pictures.c',
  dependencies: [internal_dependency, dependency('openblas', include_type: 'system')], c_args: strict)
