src_sources += files('chain.c', 'convex.c', 'engine.c', 'pool.c')
