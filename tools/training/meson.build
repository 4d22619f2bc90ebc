executable('results', 'results.c', dependencies: internal_dependency, c_args: strict, build_by_default: false)
