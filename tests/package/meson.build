# The library as its users get it: the shared object, and the classic core built alone.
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

embedded_cores = {}
foreach precision, flags : {'double': [], 'float': ['-DNNQP_FLOAT']}
  archive = static_library('embedded_' + precision, embedded_sources, include_directories: root,
    c_args: ['-DNNQP_EMBEDDED', '-Wdouble-promotion', flags])
  embedded = declare_dependency(
    link_with: archive, compile_args: flags, include_directories: root, dependencies: libm)
  embedded_cores += {precision: embedded}

  suite = executable('test_embedded_' + precision, 'test_embedded.c', '../support/random.c',
    dependencies: [embedded, criterion])
  test('embedded ' + precision, suite, suite: 'package')

  controller = executable('controller_' + precision, examples / 'controller.c',
    dependencies: embedded)
  test('embedded example ' + precision, prints, suite: 'package', args: [controller,
    'u = -1.00, x = 1.50', 'u = -1.00, x = 0.50', 'u = -0.46, x = 0.04', 'u = -0.04, x = 0.00'])

  test('embedded symbols ' + precision, find_program('needs-only-libm'), suite: 'package',
    args: archive)
endforeach
