src_sources += files('descent.c', 'engine.c', 'fill.c', 'packed.c')
