formats_sources += files(
  'document.c', 'json.c', 'read.c', 'write.c',
)
