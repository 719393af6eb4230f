src_sources += files(
  'choose.c', 'driver.c', 'route.c',
)
