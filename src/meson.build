subdir('sparse')
subdir('diagnose')

src_sources = files('failure.c', 'problem.c', 'result.c', 'run.c', 'symmetry.c')

core_dependencies = [libm, threads, dl, lib_sparse_dependencies]
core_library = static_library('nnqp_core',
  lib_sources, lib_sparse_sources, src_sources, src_sparse_sources, src_diagnose_sources,
  include_directories: root, dependencies: core_dependencies, pic: true)
core = declare_dependency(
  link_with: core_library, include_directories: root, dependencies: core_dependencies)
