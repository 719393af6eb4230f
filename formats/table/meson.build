formats_sources += files(
  'cells.c', 'columns.c', 'dates.c', 'decimals.c', 'frame.c', 'layout.c', 'market.c', 'records.c',
  'sheet.c', 'table.c', 'xlsx.c', 'xml.c',
)
formats_sources += files('../fit/choice.c', '../fit/curve.c', '../fit/design.c', '../fit/fit.c', '../fit/predict.c')
