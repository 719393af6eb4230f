test('lib', executable('test_lib',
  'test_factor.c', 'test_gram.c', 'test_kernels.c', 'test_matrix.c', dependencies: support))
