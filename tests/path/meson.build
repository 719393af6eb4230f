path_tests = executable('test_path', 'test_limits.c', 'test_properties.c',
  dependencies: [support, failing_allocation])
test('path', path_tests, suite: 'path', timeout: 120)

if cli_python.found()
  test('path command', cli_python, env: cli_environment, depends: nnqp, suite: 'path',
    timeout: 120, args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_command.py')])
endif
