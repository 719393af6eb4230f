src_sources += files(
  'budget.c', 'explain.c', 'relax.c', 'statistics.c', 'statistics_basis.c', 'statistics_factor.c',
)
