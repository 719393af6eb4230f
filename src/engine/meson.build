src_sources += files(
  'run.c',
)

subdir('dual')
subdir('isotonic')
subdir('sparse')
