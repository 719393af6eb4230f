support = declare_dependency(
  link_with: static_library('support', 'planted.c', 'random.c', dependencies: core),
  dependencies: [core, criterion])

failing_allocation = declare_dependency(
  sources: files('failing_allocation.c'),
  link_args: ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=strdup'])
