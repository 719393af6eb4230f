src_diagnose_sources = files(
  'budget.c', 'derive.c', 'explain.c', 'relax.c', 'soft.c', 'stacked.c')
