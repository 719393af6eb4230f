test('sparse', executable('test_sparse',
  'problems.c', 'test_certificates.c', 'test_engine.c', 'test_factor.c', 'test_phases.c',
  'test_presolve.c',
  'test_resources.c', 'test_starts.c',
  dependencies: [support, failing_allocation]), timeout: 300)
