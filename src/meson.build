subdir('sparse')
subdir('diagnose')

src_sources = files(
  'check.c', 'check_certificates.c', 'choose.c', 'driver.c', 'evaluate.c', 'failure.c',
  'form_nullspace.c', 'form_slack.c',
  'problem.c', 'problem_build.c', 'result.c', 'route.c', 'run.c', 'solver.c', 'symmetry.c',
  'dense/certificate.c', 'dense/engine.c', 'dense/gather.c', 'dense/hessian.c', 'dense/metric.c',
  'dense/round.c', 'dense/solve.c')

core_dependencies = [libm, threads, dl, lib_sparse_dependencies]
core_library = static_library('nnqp_core',
  lib_sources, lib_sparse_sources, src_sources, src_sparse_sources, src_diagnose_sources,
  objects: vector_kernels, include_directories: root, dependencies: core_dependencies, pic: true)
core = declare_dependency(
  link_with: core_library, include_directories: root, dependencies: core_dependencies)
