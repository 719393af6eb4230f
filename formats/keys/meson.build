formats_sources += files(
  'assemble.c', 'coerce.c', 'conventions.c', 'fields.c', 'fit.c', 'resolve.c', 'shapes.c',
  'triplets.c', 'vectors.c',
)
