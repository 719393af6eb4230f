src_sources += files(
  'direct.c', 'lasso.c', 'nullspace.c', 'orthant.c', 'penalties.c', 'qr.c', 'slack.c',
  'smooth.c', 'soft.c', 'stacked.c',
)
