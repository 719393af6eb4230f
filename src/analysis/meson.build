src_sources += files(
  'budget.c', 'explain.c', 'least_norm.c', 'propagation.c', 'relax.c', 'statistics.c', 'statistics_basis.c', 'statistics_factor.c',
)

subdir('path')
