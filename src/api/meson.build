src_sources += files(
  'problem.c', 'solver.c',
)
