src_sources += files('chain.c', 'convex.c', 'engine.c', 'knots.c', 'pool.c',
  'side_constraints.c')
