foreach name : ['apply', 'results']
  executable(name, name + '.c', dependencies: internal_dependency, c_args: strict, build_by_default: get_option('tests'))
endforeach
