src_sources += files(
  'arrays.c', 'handle.c', 'options.c', 'outputs.c', 'problem.c', 'solver.c', 'update.c', 'verify.c',
)
