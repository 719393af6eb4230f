src_sources += files(
  'nullspace.c', 'slack.c', 'soft.c', 'stacked.c',
)
