# The library as its users get it: the shared object.
examples = '../../docs/examples/library'
prints = find_program('prints')

mixture = executable('mixture', examples / 'mixture.c',
  link_with: shared_nnqp, include_directories: '../../src')
test('library example', prints, suite: 'package',
  args: [mixture, 'optimal 0.20 0.30 0.50', 'optimal 0.75 0.25 0.00'])

test('library', executable('test_library', 'test_library.c', link_with: shared_nnqp,
    include_directories: '../../src', dependencies: [criterion, libm]),
  suite: 'package', workdir: meson.current_build_dir(), timeout: 120)

test('threads', executable('threads', 'threads.c', dependencies: support), suite: 'package')
