test('analysis', executable('test_analysis',
    'fixtures.c', 'test_columns.c', 'test_explain.c', 'test_relax.c', 'test_soft.c', 'test_stacked.c',
    dependencies: [support, failing_allocation]),
  suite: 'analysis')
