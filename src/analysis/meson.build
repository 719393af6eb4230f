src_sources += files(
  'budget.c', 'columns.c', 'explain.c', 'lanes.c', 'least_norm.c', 'propagation.c', 'relax.c',
  'statistics.c', 'statistics_basis.c', 'statistics_factor.c',
)

subdir('path')
