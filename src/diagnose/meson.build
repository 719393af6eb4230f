src_diagnose_sources = files(
  'budget.c', 'derive.c', 'explain.c', 'gram.c', 'relax.c', 'soft.c', 'stacked.c')
