formats_sources = files('content.c', 'settings.c', 'source.c', 'update.c', 'write.c')
foreach folder : ['code', 'dialects', 'io', 'json', 'keys', 'mat', 'model', 'numpy', 'result', 'table']
  subdir(folder)
endforeach

# matio and expat are loaded on need, so only their headers are used here.
formats_dependencies = [core, dependency('libcjson'), dependency('zlib'),
  dependency('matio').partial_dependency(compile_args: true, includes: true),
  dependency('expat').partial_dependency(compile_args: true, includes: true)]
formats_library = static_library('nnqp_formats', formats_sources,
  dependencies: formats_dependencies)
formats = declare_dependency(link_with: formats_library, dependencies: formats_dependencies)
