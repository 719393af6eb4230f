formats_sources += files(
  'cells.c', 'decimals.c', 'layout.c', 'market.c', 'records.c', 'table.c',
)
