project('deblur', 'c',
  version: '1.2.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')

# Without contraction into FMA, every instruction set rounds alike.
add_project_arguments('-D_GNU_SOURCE', '-DDEBLUR_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math', '-Wno-psabi',
    '-Wno-missing-field-initializers', '-Wno-pass-failed',
    '-Wshadow', '-Wstrict-prototypes', '-Wvla', '-Wformat=2', '-Wno-format-nonliteral', '-Wundef'),
  language: 'c')

math = cc.find_library('m', required: false)
openmp = dependency('openmp')
dependencies = [dependency('libpng'), dependency('zlib'), dependency('libjpeg'), dependency('fftw3f'),
  dependency('threads'), openmp, math]

# Each optional library, by its option.
optional = {
  'tiff': dependency('libtiff-4', required: get_option('tiff')),
  'exiv2': dependency('gexiv2', version: '>= 0.14', required: get_option('exiv2'), include_type: 'system'),
  'heif': dependency('libheif', version: '>= 1.12', required: get_option('heif')),
  'webp': dependency('libwebpmux', required: get_option('webp')),
  'fits': dependency('cfitsio', required: get_option('fits')),
  'lcms': dependency('lcms2', required: get_option('lcms')),
  'muparser': dependency('muparser', required: get_option('muparser'), include_type: 'system'),
  'raw': dependency('libraw_r', version: '>= 0.20', required: get_option('raw')),
}
if optional['webp'].found()
  dependencies += dependency('libwebp')
endif

subdir('src')
if get_option('python')
  subdir('src/python')
  subdir_done()
endif

# Only a copy of GCC's OpenMP inside the command starts late enough for cli/main.c to shorten its spinning.
# LibRaw must not see that copy, since it has loaded another.
own_openmp = cc.get_id() == 'gcc' and cc.has_link_argument('-l:libgomp.a')
deblur = executable('deblur', main_source, dependencies: [internal_dependency, server], c_args: strict,
  link_args: own_openmp ? ['-l:libgomp.a', '-Wl,--exclude-libs,libgomp.a'] : [], install: true)

shared = shared_library('deblur', link_whole: internals, dependencies: dependencies,
  link_args: '-Wl,--version-script,@0@'.format(meson.current_source_dir() / 'src/deblur.map'),
  link_depends: 'src/deblur.map', version: meson.project_version(), install: true)
public_dependency = declare_dependency(link_with: shared, include_directories: source_folder)

custom_target('libdeblur.a', input: internals, output: 'libdeblur.a',
  command: [find_program('tools/lib/seal-archive'), '@INPUT@', '@OUTPUT@'],
  build_by_default: true, install: true, install_dir: get_option('libdir'))

install_headers('src/deblur.h')
if server.found()
  install_data('tools/deblur.desktop', install_dir: get_option('datadir') / 'applications')
endif
install_man('docs/deblur.1')
install_data('tools/completion.bash', rename: 'deblur', install_dir: get_option('datadir') / 'bash-completion/completions')
import('pkgconfig').generate(shared, description: 'Restores blurred pictures',
  libraries_private: ['-lpng', '-ljpeg', '-lz', '-lfftw3f', '-fopenmp', '-pthread', '-lm'] + optional_flags)

subdir('tools/training')
if get_option('papers')
  subdir('tools/experiments')
endif
if get_option('tests')
  subdir('tests')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
