if not get_option('fuzz')
  # Never built: it tells clang-tidy how these files compile.
  static_library('fuzz', 'targets.c', 'harness.c', 'tables.c', dependencies: formats,
    build_by_default: false)
  subdir_done()
endif

harness = static_library('harness', 'harness.c', 'tables.c', dependencies: formats)
foreach name : ['constraints', 'fit', 'json', 'lp', 'market', 'mat', 'mps',
    'numpy', 'octave', 'parts', 'table', 'workbook']
  executable('fuzz_' + name, 'targets.c', link_with: harness,
    c_args: '-DFUZZ_TARGET=fuzz_' + name, link_args: '-fsanitize=fuzzer', dependencies: formats)
endforeach
