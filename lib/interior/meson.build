lib_sources += files('barrier.c', 'model.c', 'normal.c', 'pivoting.c', 'shape.c')
