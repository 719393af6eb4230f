src_sparse_sources = files(
  'certificates.c', 'convexity.c', 'engine.c', 'model.c', 'presolve.c', 'search.c')
