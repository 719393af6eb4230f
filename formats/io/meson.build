formats_sources += files(
  'binary.c', 'buffer.c', 'encoding.c', 'input.c', 'number_print.c', 'number_scan.c', 'output.c',
  'span.c', 'spelling.c', 'strings.c',
)
