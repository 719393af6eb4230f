src_sources += files(
  'basis.c', 'corners.c', 'derivative.c', 'factor.c', 'family.c', 'hessian.c', 'path.c',
  'points.c', 'range.c', 'walk.c',
)
