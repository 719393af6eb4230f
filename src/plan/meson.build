src_sources += files(
  'driver.c', 'route.c', 'stage.c', 'table.c',
)
