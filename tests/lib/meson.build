test('lib', executable('test_lib',
  'test_dual.c', 'test_factor.c', 'test_gram.c', 'test_kernels.c', 'test_matrix.c', '../src/small.c',
  dependencies: support))
