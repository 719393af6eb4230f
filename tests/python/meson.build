# On the package in the build folder. An interpreter cannot load a sanitized module.
if python_headers.found() and get_option('b_sanitize') == 'none'
  test('python', interpreter, suite: 'package', depends: python_package, timeout: 120,
    env: {'PYTHONPATH': python_package_parent},
    args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_module.py')])
endif
