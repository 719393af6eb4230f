result_sources = []
if import('fs').exists('result/meson.build')
  subdir('result')
endif

formats_sources = files(
  'content.c', 'settings.c', 'source.c', 'update.c', 'write.c',
  'io/binary.c', 'io/buffer.c', 'io/encoding.c', 'io/input.c', 'io/number_print.c',
  'io/number_scan.c', 'io/output.c', 'io/span.c', 'io/spelling.c', 'io/strings.c',
  'json/document.c', 'json/json.c', 'json/read.c', 'json/write.c',
  'keys/assemble.c', 'keys/coerce.c', 'keys/conventions.c', 'keys/fields.c', 'keys/fit.c',
  'keys/resolve.c', 'keys/shapes.c', 'keys/triplets.c', 'keys/vectors.c',
  'mat/library.c', 'mat/octave.c', 'mat/read.c', 'mat/scratch.c', 'mat/verify.c', 'mat/write.c',
  'model/builder.c', 'model/labels.c', 'model/lp_read.c', 'model/lp_tokens.c', 'model/lp_write.c',
  'model/mps_read.c', 'model/mps_sections.c', 'model/mps_write.c',
  'numpy/npy.c', 'numpy/npz_read.c', 'numpy/npz_write.c', 'numpy/zip.c',
  'table/cells.c', 'table/decimals.c', 'table/layout.c', 'table/market.c', 'table/records.c',
  'table/table.c',
)

# matio is loaded on need, so only its header is used here.
formats_dependencies = [core, dependency('libcjson'), dependency('zlib'),
  dependency('matio').partial_dependency(compile_args: true, includes: true)]
formats_library = static_library('nnqp_formats', formats_sources, result_sources,
  dependencies: formats_dependencies)
formats = declare_dependency(link_with: formats_library, dependencies: formats_dependencies)
