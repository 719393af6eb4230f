# The Python package. Outside a wheel it is only built, for the tests, and never installed.
wheel = get_option('wheel')
interpreter = import('python').find_installation(wheel ? '' : 'python3', pure: false,
  required: wheel, modules: 'numpy')
python_headers = interpreter.found() ? interpreter.dependency(required: wheel) : interpreter
python_package_parent = meson.current_build_dir()
command_link_args = []
if not python_headers.found()
  subdir_done()
endif

numpy_headers = run_command(interpreter, '-c', 'import numpy; print(numpy.get_include())',
  check: true).stdout().strip()
python_sources = files('fields.c', 'module.c', 'objects.c', 'session.c')

# An RPATH, unlike a RUNPATH, also serves the libraries that the carried ones need.
carry_libraries = wheel and host_machine.system() == 'linux'
search_in = '-Wl,--disable-new-dtags,-rpath,'
subdir('nnqp')
if not wheel
  subdir_done()
endif

# The command is the native program, which starts 30 times as fast as Python. These are the ways
# from a folder of scripts to the package: a virtual environment, Debian, Fedora, and --target.
versioned = 'python' + interpreter.language_version()
ways = []
foreach packages : ['lib' / versioned / 'site-packages', 'lib' / versioned / 'dist-packages',
                    'lib64' / versioned / 'site-packages', '.']
  ways += '$ORIGIN/..' / packages / 'nnqp/libs'
endforeach
command_link_args = carry_libraries ? [search_in + ':'.join(ways)] : []

if carry_libraries
  carried = meson.current_build_dir() / 'libs'
  message(run_command('carry-libraries', carried, cc.cmd_array(), check: true).stdout().strip())
  install_subdir(carried, install_dir: interpreter.get_install_dir() / 'nnqp',
    install_tag: 'python-runtime')
endif
