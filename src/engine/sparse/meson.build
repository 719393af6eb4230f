src_sources += files(
  'active_set_phases.c', 'certificates.c', 'convexity.c', 'engine.c', 'gap.c', 'interior_phases.c',
  'model.c', 'presolve.c', 'search.c',
)
