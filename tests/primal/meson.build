test('primal', executable('test_primal',
  'problems.c', 'test_engine.c', 'test_interior.c', 'test_kernels.c', 'test_semidefinite.c',
  dependencies: [support, failing_allocation]), timeout: 300)
