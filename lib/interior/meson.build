lib_sources += files('barrier.c', 'model.c', 'normal.c', 'shape.c')
