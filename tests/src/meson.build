test('src', executable('test_src',
  'small.c', 'test_accuracy.c', 'test_allocation.c', 'test_api.c', 'test_check.c', 'test_conjugate.c',
  'test_enumeration.c', 'test_ill_posed.c', 'test_penalties.c', 'test_estimate.c', 'test_plan.c',
  'test_planted.c', 'test_verdicts.c', 'test_warm.c',
  dependencies: [support, failing_allocation]), timeout: 300)
