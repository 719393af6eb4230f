criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

subdir('support')
subdir('lib')
subdir('src')
subdir('sparse')
subdir('diagnose')
subdir('formats')
subdir('cli')
subdir('fuzz')
