library_sources = files(
  'core/buffer.c', 'core/error.c', 'core/file.c', 'core/formula.c', 'core/listener.c', 'core/memory.c', 'core/names.c', 'core/number.c',
  'core/progress.c', 'core/statistics.c', 'core/system.c', 'core/text.c', 'core/threads.c',
  'options/options.c', 'options/table.c', 'options/values.c',
  'optimise/conjugate_gradients.c', 'optimise/multiplicative.c', 'optimise/simplex.c',
  'image/filters.c', 'image/flood.c', 'image/image.c', 'image/inpaint.c', 'image/metrics.c',
  'image/resample.c', 'image/values.c', 'image/warp.c',
  'format/encoding.c', 'format/exif.c', 'format/foreign.c', 'format/format.c', 'format/gzip.c', 'format/ink.c',
  'format/in_rows.c', 'format/jpeg_errors.c', 'format/jpeg_read.c', 'format/jpeg_write.c', 'format/png_read.c', 'format/png_write.c',
  'format/profile.c', 'format/rows.c', 'format/save.c', 'format/seal.c', 'format/sensor_data.c', 'format/tags.c',
  'format/trailer.c', 'format/web.c',
  'blur/blur.c', 'blur/by_channel.c', 'blur/compose.c', 'blur/convolve.c', 'blur/families.c', 'blur/fft.c',
  'blur/fft_plans.c', 'blur/flags.c', 'blur/grid.c', 'blur/grid_file.c', 'blur/kernel.c', 'blur/kernel_file.c',
  'blur/masked.c', 'blur/matrix_lines.c', 'blur/matrix_text.c', 'blur/measured.c', 'blur/overlap.c', 'blur/psf.c',
  'blur/steepness.c', 'blur/unblurring.c', 'blur/uniform.c', 'blur/varying.c',
  'solver/cesaro.c', 'solver/cuts.c', 'solver/euclidean.c', 'solver/fista.c',
  'solver/forward_backward.c', 'solver/gibali_thong.c', 'solver/hybrid.c', 'solver/hybrid_pc.c', 'solver/inertial_forward_backward.c',
  'solver/mann_tseng.c', 'solver/pmica.c', 'solver/polyhedron.c', 'solver/run.c', 'solver/sequences.c',
  'solver/steps.c', 'solver/table.c', 'solver/tseng.c', 'solver/viscosity.c',
  'network/layers.c', 'network/model_header.c', 'network/network.c', 'network/weights_file.c',
  'network/winograd.c',
  'prior/block_matching.c', 'prior/bm3d.c', 'prior/dct.c', 'prior/denoiser.c', 'prior/group_filter.c',
  'prior/learned.c', 'prior/neural.c', 'prior/opponent.c', 'prior/pointwise.c', 'prior/sliding_dct.c',
  'prior/table.c', 'prior/tv.c',
  'space/gradient.c', 'space/spectral_space.c',
  'likelihood/completion.c', 'likelihood/glare.c', 'likelihood/highlights.c', 'likelihood/noise_model.c',
  'likelihood/richardson_lucy.c', 'likelihood/samples.c', 'likelihood/shot_data.c', 'likelihood/stabiliser.c',
  'likelihood/starlight.c', 'likelihood/tile_lucy.c', 'likelihood/varying_fit.c', 'likelihood/working_copy.c',
  'restore/affine_operator.c', 'restore/data_term.c', 'restore/layout.c', 'restore/meter.c', 'restore/method.c', 'restore/pixel_problem.c',
  'restore/schedule.c',
  'restore/solve.c', 'restore/tile.c',
  'correct/corrector.c', 'correct/forecast.c', 'correct/tiles.c', 'correct/views.c',
  'measure/blur_map.c', 'measure/channel_blurs.c', 'measure/edge_width.c', 'measure/frequencies.c', 'measure/flat_blocks.c',
  'measure/grey.c', 'measure/homography.c', 'measure/impulses.c', 'measure/noise.c',
  'measure/patches.c', 'measure/peaks.c', 'measure/periodogram.c', 'measure/registration.c',
  'measure/search.c', 'measure/selection.c', 'measure/spectrum_fit.c', 'measure/stamps.c',
  'measure/star_fit.c', 'measure/stars.c', 'measure/structure.c', 'measure/surround.c',
  'measure/surveying.c', 'measure/traces.c', 'measure/white.c',
  'blind/echo.c', 'blind/estimator.c', 'blind/estimator_models.c', 'blind/focus.c', 'blind/kernel_shape.c',
  'blind/joint.c', 'blind/kernel_step.c', 'blind/latent.c', 'blind/parametric.c', 'blind/poses.c',
  'blind/pyramid.c', 'blind/spectral.c', 'blind/streaks.c', 'blind/subject.c', 'blind/track.c',
  'blind/turning.c',
  'pipeline/band.c', 'pipeline/channels.c', 'pipeline/in_bands.c', 'pipeline/check.c', 'pipeline/observe.c', 'pipeline/plan.c', 'pipeline/put_back.c',
  'pipeline/register.c', 'pipeline/restore.c', 'pipeline/result.c', 'pipeline/review.c',
  'pipeline/simulate.c', 'pipeline/star_check.c', 'pipeline/strays.c',
  'estimate/analysis.c', 'estimate/automatic.c', 'estimate/chain.c', 'estimate/doubts.c',
  'estimate/half_size.c', 'estimate/hypotheses.c', 'estimate/search_plan.c', 'estimate/trial.c', 'estimate/verdict.c',
  'estimate/propose/defocus.c', 'estimate/propose/echo.c', 'estimate/propose/families.c', 'estimate/propose/lamps.c',
  'estimate/propose/shake.c',
  'estimate/propose/stars.c', 'estimate/propose/subject.c', 'estimate/propose/tracks.c',
)

# The command and the Python package share these.
bench_sources = files(
  'report/chart.c', 'report/columns.c', 'report/csv.c', 'report/drawing.c', 'report/entry.c', 'report/escape.c',
  'report/groups.c', 'report/paper_table.c', 'report/plot.c', 'report/preview.c', 'report/table.c',
  'bench/bench.c', 'bench/combinations.c', 'bench/conditions.c', 'bench/record.c', 'bench/sweep.c',
)

command_sources = files(
  'report/page.c',
  'cli/arguments.c', 'cli/backup.c', 'cli/band_job.c', 'cli/batch.c', 'cli/batch_reports.c', 'cli/blur.c', 'cli/blur_list.c',
  'cli/blur_words.c', 'cli/compare.c', 'cli/console.c', 'cli/csv_table.c', 'cli/earlier_rows.c', 'cli/estimate.c',
  'cli/files.c', 'cli/finding.c', 'cli/flag_effects.c', 'cli/help.c', 'cli/job.c', 'cli/job_list.c',
  'cli/manifest.c', 'cli/manifest_header.c', 'cli/metrics.c', 'cli/mistakes.c', 'cli/output_name.c', 'cli/parse.c', 'cli/psf.c',
  'cli/recorder.c', 'cli/reports.c', 'cli/restore.c', 'cli/run_job.c', 'cli/signals.c', 'cli/simulate.c',
  'cli/summary.c', 'cli/work.c',
)

cairo = dependency('cairo', required: get_option('cairo'), include_type: 'system')
if cairo.found()
  add_project_arguments('-DHAVE_CAIRO', language: 'c')
  bench_sources += files('report/canvas.c', 'report/chart_draw.c', 'report/montage.c', 'report/pens.c')
else
  bench_sources += files('report/cairo_absent.c')
endif

optional_parts = {
  'tiff': [files('format/geotiff.c', 'format/stack.c', 'format/tiff_fields.c', 'format/tiff_layout.c',
    'format/tiff_pages.c', 'format/tiff_read.c', 'format/tiff_rows.c', 'format/tiff_stream.c', 'format/tiff_write.c'), ['-ltiff']],
  'exiv2': [files('format/exiv2.c', 'format/metadata.c'), ['-lgexiv2', '-lgobject-2.0', '-lglib-2.0']],
  'heif': [files('format/avif_write.c', 'format/boxes.c', 'format/chroma.c', 'format/heif_read.c', 'format/hevc.c'),
    ['-lheif']],
  'webp': [files('format/webp.c'), ['-lwebpmux', '-lwebp']],
  'fits': [files('format/fits_distortion.c', 'format/fits_header.c', 'format/fits_read.c', 'format/fits_write.c'),
    ['-lcfitsio']],
  'lcms': [files('format/lcms.c'), ['-llcms2']],
  'muparser': [[], ['-lmuparser']],
  'raw': [files('format/dng_shading.c', 'format/raw.c'), ['-lraw_r']],
}
optional_flags = []
foreach name, part : optional_parts
  if optional[name].found()
    library_sources += part[0]
    dependencies += optional[name]
    optional_flags += part[1]
    add_project_arguments('-DHAVE_' + name.to_upper(), language: 'c')
  endif
endforeach
if optional['tiff'].found()
  command_sources += files('cli/stack_job.c')
endif
csv = cc.find_library('csv', has_headers: 'csv.h', required: get_option('csv'))
if csv.found()
  add_project_arguments('-DHAVE_CSV', language: 'c')
endif
if not optional['exiv2'].found()
  library_sources += files('format/metadata_absent.c')
endif

server = dependency('libmicrohttpd', version: '>= 0.9.71', required: get_option('view'))
main_source = files('cli/main.c')
embedded = ['blind/estimator.weights', 'correct/corrector.weights', 'measure/blur_map.weights',
  'prior/network.weights', 'report/page.css', 'report/page.js']
if server.found()
  main_source += files('view/album.c', 'view/command.c', 'view/controls.c', 'view/describe.c', 'view/draft.c',
    'view/mipmap.c', 'view/page_files.c', 'view/routes.c', 'view/server.c', 'view/steering.c', 'view/viewer.c')
  embedded += ['view/controls.js', 'view/engine.js', 'view/finding.js', 'view/intake.js', 'view/page.css',
    'view/page.html', 'view/page.js', 'view/saving.js', 'view/settings.js', 'view/stage.js', 'view/strip.js']
else
  main_source += files('view/absent.c')
endif

# Each file becomes an array that is named after its path.
foreach path : embedded
  source = custom_target(path.underscorify(), input: path, output: path.underscorify() + '.c',
    command: [find_program('../tools/lib/embed'), path.underscorify(), '@INPUT@', '@OUTPUT@'])
  if path.endswith('.weights')
    library_sources += source
  else
    command_sources += source
  endif
endforeach

source_folder = include_directories('.')
strict = ['-Wmissing-prototypes']

# The command and the tests also use what the libraries hide.
internals = static_library('deblur-internals', library_sources, dependencies: dependencies, c_args: strict,
  gnu_symbol_visibility: 'hidden', pic: true)
bench = static_library('deblur-bench', bench_sources, dependencies: [dependencies, cairo], c_args: strict,
  gnu_symbol_visibility: 'hidden', pic: true)
commands = static_library('deblur-commands', command_sources, dependencies: dependencies, c_args: strict,
  build_by_default: false)
internal_dependency = declare_dependency(link_with: [commands, bench, internals], include_directories: source_folder,
  dependencies: [dependencies, csv, cairo])
