formats_sources += files(
  'library.c', 'octave.c', 'read.c', 'scratch.c', 'verify.c', 'write.c',
)
