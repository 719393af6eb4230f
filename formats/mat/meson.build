formats_sources += files(
  'library.c', 'octave.c', 'read.c', 'scratch.c', 'values.c', 'verify.c', 'version4.c',
  'version73.c', 'write.c',
)
