project('nnqp', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'b_ndebug=if-release'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DNNQP_VERSION_TEXT="@0@"'.format(meson.project_version()),
  # The error-free sums and products of the check need every rounding to happen as written.
  '-ffp-contract=off', '-fno-math-errno', '-fvisibility=hidden',
  cc.get_supported_arguments('-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla'),
  language: 'c')

# Binding every symbol at start-up is the usual hardening, and keeps that work out of a solve.
add_project_link_arguments(cc.get_supported_link_arguments('-Wl,-z,now'), language: 'c')

# Headers are included by their path from here: "lib/matrix.h".
root = include_directories('.')
libm = cc.find_library('m', required: false)
threads = dependency('threads')
dl = dependency('dl')

subdir('lib')
subdir('src')
subdir('formats')
subdir('cli')
if get_option('wheel')
  subdir('cli/python')
  executable('nnqp', cli_sources, dependencies: formats, link_args: command_link_args,
    install: true)
  subdir_done()
endif

nnqp = executable('nnqp', cli_sources, dependencies: formats, install: true)
subdir('src/install')
alias_target('product', nnqp, shared_nnqp)
subdir('docs')
if not get_option('tests').disabled()
  subdir('cli/python')
  subdir('tests')
endif
