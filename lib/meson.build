embedded_sources = files('kernels/portable.c', 'nnls/classic.c', 'nnls/embedded.c', 'nnls/gram.c')

lib_sources = embedded_sources + files(
  'loader.c', 'machine.c', 'matrix.c', 'kernels/dispatch.c', 'nnls/block.c', 'nnls/gradient.c',
  'dense/factor.c', 'dense/linalg.c', 'dense/pool.c', 'dense/qr.c', 'dense/squares.c')

# Only these files may use wide instructions; dispatch.c asks the processor before choosing one.
vector_kernels = []
if host_machine.cpu_family() == 'x86_64'
  foreach name, flags : {'avx2': ['-mavx2', '-mfma'], 'avx512': ['-mavx512f', '-mavx512vl', '-mfma']}
    vector_kernels += static_library('kernels_' + name, 'kernels' / name + '.c',
      c_args: flags, include_directories: root, pic: true).extract_all_objects(recursive: false)
  endforeach
endif

subdir('interior')
subdir('primal')
subdir('sparse')
