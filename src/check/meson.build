src_sources += files(
  'certificates.c', 'check.c', 'evaluate.c', 'normal.c', 'penalties.c', 'stiff.c',
)
