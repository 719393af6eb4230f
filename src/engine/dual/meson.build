src_sources += files(
  'certificate.c', 'engine.c', 'hessian.c', 'metric.c', 'solve.c', 'subproblem.c',
)
