if not get_option('fuzz')
  # Never built: it tells clang-tidy how these files compile.
  static_library('fuzz', 'targets.c', 'harness.c', 'tables.c', dependencies: formats,
    build_by_default: false)
  subdir_done()
endif

foreach name : ['constraints', 'fit', 'json', 'lp', 'market', 'mat', 'mps',
    'numpy', 'octave', 'parts', 'table', 'workbook']
  executable('fuzz_' + name, 'targets.c', 'harness.c', 'tables.c',
    c_args: '-DFUZZ_TARGET=fuzz_' + name, link_args: '-fsanitize=fuzzer', dependencies: formats)
endforeach
