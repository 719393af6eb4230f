src_sources += files(
  'certificates.c', 'check.c', 'evaluate.c', 'penalties.c',
)
