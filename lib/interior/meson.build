lib_sources += files('barrier.c', 'lines.c', 'model.c', 'normal.c', 'pivoting.c', 'shape.c')
