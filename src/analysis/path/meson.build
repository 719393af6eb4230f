src_sources += files(
  'basis.c', 'corners.c', 'derivative.c', 'bordered_qr.c', 'factor.c', 'family.c', 'hessian.c', 'path.c',
  'points.c', 'range.c', 'walk.c',
)
