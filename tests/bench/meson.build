# The C half of ./dev bench.
bench_programs = [executable('updates', 'updates.c',
  dependencies: [core, dependency('openblas')], build_by_default: false)]

foreach precision, embedded : embedded_cores
  bench_programs += executable('precision_' + precision, 'precision.c',
    dependencies: embedded, build_by_default: false)
endforeach

alias_target('bench-programs', bench_programs)
