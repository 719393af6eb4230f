src_sources += files(
  'certificate.c', 'engine.c', 'flat.c', 'hessian.c', 'metric.c', 'pricing.c', 'solve.c', 'subproblem.c',
)
