# The embedded core as one file: compiled for the trial, and as text for the generated solver.
amalgam = custom_target('amalgam',
  input: 'amalgamate.py', output: ['core.inc', 'texts.inc'], depfile: 'amalgam.d',
  command: [find_program('python3'), '@INPUT@', meson.project_source_root(), '@OUTPUT@', '@DEPFILE@'])

formats_sources += files('code.c', 'names.c', 'prepare.c', 'trial_double.c', 'trial_single.c')
formats_sources += amalgam
