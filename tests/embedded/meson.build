# The classic core built alone, and the code that `nnqp convert` makes of it.
embedded_cores = {}
foreach precision, flags : {'double': [], 'float': ['-DNNQP_FLOAT']}
  archive = static_library('core_' + precision, embedded_sources, include_directories: root,
    c_args: ['-DNNQP_EMBEDDED', '-Wdouble-promotion', flags])
  embedded = declare_dependency(
    link_with: archive, compile_args: flags, include_directories: root, dependencies: libm)
  embedded_cores += {precision: embedded}

  suite = executable('test_core_' + precision, 'test_embedded.c', '../support/random.c',
    dependencies: [embedded, criterion])
  test('core ' + precision, suite, suite: 'embedded')

  example = executable('example_' + precision, '../../docs/examples/library/controller.c',
    dependencies: embedded)
  test('core example ' + precision, find_program('../package/prints'), suite: 'embedded',
    args: [example,
      'u = -1.00, x = 1.50', 'u = -1.00, x = 0.50', 'u = -0.46, x = 0.04', 'u = -0.04, x = 0.00'])

  test('core symbols ' + precision, find_program('needs-only-libm'), suite: 'embedded',
    args: archive)
endforeach

if cli_python.found()
  test('generated code', cli_python, env: cli_environment, depends: nnqp, suite: 'embedded',
    timeout: 120, args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_generated.py')])
endif
