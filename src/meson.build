src_sources = []
foreach stage : ['problem', 'check', 'form', 'engine', 'plan', 'api', 'analysis']
  subdir(stage)
endforeach

core_dependencies = [libm, threads, dl, lib_sparse_dependencies]
core_library = static_library('nnqp_core', lib_sources, lib_sparse_sources, src_sources,
  objects: vector_kernels, include_directories: root, dependencies: core_dependencies, pic: true)
core = declare_dependency(
  link_with: core_library, include_directories: root, dependencies: core_dependencies)
