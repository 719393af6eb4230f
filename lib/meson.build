lib_sources = files('loader.c', 'matrix.c')

subdir('sparse')
