src_sources += files(
  'derive.c', 'failure.c', 'problem.c', 'result.c', 'symmetry.c',
)
