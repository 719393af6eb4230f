src_sources += files(
  'confirm.c', 'driver.c', 'route.c', 'salvage.c', 'stage.c', 'table.c',
)
