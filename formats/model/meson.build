formats_sources += files(
  'builder.c', 'constraints.c', 'expression.c', 'labels.c', 'lp_read.c', 'lp_tokens.c',
  'lp_write.c', 'mps_read.c', 'mps_sections.c', 'mps_write.c',
)
