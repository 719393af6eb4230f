cli_sources = files(
  'attempt.c', 'check.c', 'console.c', 'convert.c', 'destination.c', 'help.c', 'info.c', 'inputs.c', 'main.c',
  'options.c', 'partial.c', 'path.c', 'pipeline.c', 'progress.c', 'resume.c', 'session.c',
  'signals.c', 'solve.c', 'starts.c', 'stream.c', 'tally.c', 'trace.c', 'usage.c', 'values.c',
)

install_data('completion/nnqp.bash', rename: 'nnqp',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions')
install_data('completion/_nnqp', install_dir: get_option('datadir') / 'zsh' / 'site-functions')
