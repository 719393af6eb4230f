src_sources += files(
  'estimate.c', 'run.c',
)

subdir('conjugate')
subdir('dual')
subdir('isotonic')
subdir('primal')
subdir('sparse')
