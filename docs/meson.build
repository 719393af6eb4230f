install_man('nnqp.1')
install_subdir('schemas', install_dir: get_option('datadir') / 'nnqp')

# Laid out as in the checkout, so that the links between the pages hold.
manual = get_option('datadir') / 'doc' / 'nnqp'
install_data('../README.md', install_dir: manual)
install_subdir('.', install_dir: manual / 'docs', strip_directory: true,
  exclude_files: ['meson.build', 'nnqp.1'], exclude_directories: ['examples/__pycache__'])
