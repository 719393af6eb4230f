lib_sources += files(
  'basis.c', 'cost.c', 'feasible.c', 'line.c', 'semidefinite.c', 'setup.c', 'solve.c', 'step.c', 'triangle.c')
