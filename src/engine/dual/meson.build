src_sources += files(
  'certificate.c', 'engine.c', 'hessian.c', 'metric.c', 'round.c', 'solve.c',
)
