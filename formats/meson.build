result_sources = []
if import('fs').exists('result/meson.build')
  subdir('result')
endif

formats_sources = files(
  'io/buffer.c', 'io/encoding.c', 'io/input.c', 'io/number_print.c', 'io/number_scan.c',
  'io/output.c',
)

# matio is loaded on need, so only its header is used here.
formats_dependencies = [core, dependency('libcjson'), dependency('zlib'),
  dependency('matio').partial_dependency(compile_args: true, includes: true)]
formats_library = static_library('nnqp_formats', formats_sources, result_sources,
  dependencies: formats_dependencies)
formats = declare_dependency(link_with: formats_library, dependencies: formats_dependencies)
