src_sources += files(
  'run.c',
)

subdir('conjugate')
subdir('dual')
subdir('isotonic')
subdir('primal')
subdir('sparse')
