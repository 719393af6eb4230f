formats_sources += files(
  'npy.c', 'npz_read.c', 'npz_write.c', 'pickle.c', 'sparse.c', 'zip.c',
)
