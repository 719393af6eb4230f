test('tables', find_program('python3'), depends: nnqp, timeout: 120,
  args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', meson.current_source_dir()],
  env: {'NNQP': nnqp.full_path()})
