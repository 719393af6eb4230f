formats_sources += files(
  'assemble.c', 'coerce.c', 'conventions.c', 'fields.c', 'filling.c', 'fit.c', 'isolated.c', 'matching.c', 'names.c',
  'resolve.c', 'shapes.c', 'triplets.c', 'vectors.c',
)
