targets = declare_dependency(dependencies: formats,
  link_with: static_library('targets', 'harness.c', 'tables.c', 'targets.c', dependencies: formats))

test('mutants', executable('test_mutants', 'test_mutants.c', dependencies: [targets, support]),
  env: {'SEEDS': meson.current_source_dir() / 'seeds'}, timeout: 120)

# Built only by `./dev fuzz`, with clang.
foreach name : ['constraints', 'fit', 'json', 'lp', 'market', 'mat', 'mps',
    'numpy', 'octave', 'parts', 'table', 'workbook']
  executable('fuzz_' + name, 'entry.c', dependencies: targets, build_by_default: false,
    c_args: '-DFUZZ_TARGET=fuzz_' + name, link_args: '-fsanitize=fuzzer')
endforeach
