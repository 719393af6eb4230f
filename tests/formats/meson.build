test('formats',
  executable('test_formats', 'files.c', 'test_fixtures.c', 'test_json.c', 'test_keys.c',
    'test_lp.c', 'test_mps.c', 'test_number.c', 'test_source.c', 'test_table.c', 'test_write.c',
    # An example with no options leaves its last member out.
    c_args: '-Wno-missing-field-initializers',
    dependencies: [formats, support, failing_allocation]),
  env: {'FIXTURES': meson.current_source_dir() / 'fixtures'})
