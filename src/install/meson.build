# Only what nnqp.h marks NNQP_API is visible; everything is compiled hidden.
shared_nnqp = shared_library('nnqp', '../analysis/api.c', '../../formats/api.c',
  link_whole: core_library, dependencies: formats,
  version: meson.project_version(), soversion: '0', install: true)

install_headers('../nnqp.h')

import('pkgconfig').generate(
  name: 'nnqp',
  description: 'Convex quadratic programs and constrained least squares',
  libraries: ['-L${libdir}', '-lnnqp'])
