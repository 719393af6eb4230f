src_sources += files('convexity.c', 'engine.c', 'interior.c', 'polish.c', 'prospects.c', 'rank.c', 'ray.c')
