test('formats',
  executable('test_formats', 'files.c', 'test_constraints.c', 'test_dialects.c', 'test_fixtures.c',
    'test_json.c', 'test_keys.c',
    'test_lp.c', 'test_mps.c', 'test_number.c', 'test_source.c', 'test_table.c', 'test_write.c',
    # An example with no options leaves its last member out.
    c_args: '-Wno-missing-field-initializers',
    dependencies: [formats, support, failing_allocation]),
  env: {'FIXTURES': meson.current_source_dir() / 'fixtures'})

test('formats of other programs', find_program('python3'),
  args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_other_programs.py')],
  env: {'NNQP': nnqp.full_path()}, depends: nnqp, timeout: 120)
