cli_environment = environment({'EXAMPLES': meson.project_source_root() / 'docs' / 'examples',
                               'FIXTURES': meson.current_source_dir() / 'format1'})
cli_environment.prepend('PATH', meson.project_build_root())

cli_tests = executable('test_cli',
  'shell.c', 'test_batch.c', 'test_check.c', 'test_machine.c', 'test_options.c',
  'test_results.c', 'test_stream.c',
  dependencies: [formats, criterion])
test('cli', cli_tests, env: cli_environment, depends: nnqp, suite: 'cli', timeout: 120)

cli_python = find_program('python3', required: get_option('tests'))
foreach name : cli_python.found() ? ['docs', 'files', 'terminal', 'tools'] : []
  test('cli_' + name, cli_python, env: cli_environment, depends: nnqp, suite: 'cli', timeout: 120,
    args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_' + name + '.py')])
endforeach
