src_sources += files(
  'direct.c', 'nullspace.c', 'qr.c', 'slack.c', 'soft.c', 'stacked.c',
)
