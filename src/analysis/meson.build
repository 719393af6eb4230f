src_sources += files(
  'budget.c', 'explain.c', 'relax.c',
)
