src_sources += files(
  'certificates.c', 'convexity.c', 'engine.c', 'finish_phase.c', 'gap.c', 'guess_phase.c',
  'model.c', 'presolve.c', 'search.c',
)
