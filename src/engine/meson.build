src_sources += files(
  'run.c',
)

subdir('dual')
subdir('sparse')
