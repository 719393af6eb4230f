if not get_option('fuzz')
  subdir_done()
endif

foreach name : ['json', 'lp', 'market', 'mat', 'mps', 'numpy', 'octave', 'table']
  executable('fuzz_' + name, 'targets.c', 'harness.c',
    c_args: '-DFUZZ_TARGET=fuzz_' + name, link_args: '-fsanitize=fuzzer', dependencies: formats)
endforeach
