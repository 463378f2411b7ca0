check_tests = [
  'elements/vlooptestsrc',
]

foreach name : check_tests
  suite = name.split('/')[0]
  test(name.split('/')[1],
    executable(name.underscorify(), name + '.c',
      dependencies: [vloop_dep, gst_check_dep]),
    suite: suite, env: test_env, depends: plugin, protocol: 'tap',
    timeout: 300)
endforeach
