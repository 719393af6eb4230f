python_package = [interpreter.extension_module('_core', python_sources,
  dependencies: [formats, python_headers], c_args: ['-isystem', numpy_headers],
  link_args: carry_libraries ? [search_in + '$ORIGIN/libs', '-Wl,--exclude-libs,ALL'] : [],
  install: wheel, subdir: 'nnqp')]

package = ['__init__.py', '_core.pyi', '_result.py', '_values.py', 'cvxpy.py', 'py.typed']
if wheel
  interpreter.install_sources(package, subdir: 'nnqp')
else
  foreach file : package
    python_package += import('fs').copyfile(file)
  endforeach
endif
