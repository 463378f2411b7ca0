gst_check_dep = dependency('gstreamer-check-1.0', version: gst_req,
  required: get_option('tests'), include_type: 'system')
if not gst_check_dep.found()
  subdir_done()
endif

test_env = plugin_env + {
  'G_DEBUG': 'fatal-warnings',
  'VLOOP_TEST_FILES': meson.current_source_dir() / 'files',
  'G_SLICE': 'always-malloc',
  'CK_DEFAULT_TIMEOUT': '120',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
}

has_asan = get_option('b_sanitize').contains('address')
if has_asan
  # The stock plugin scanner cannot load a plugin that is built with ASan.
  test_env += {'GST_REGISTRY_FORK': 'no'}
endif

subdir('check')
subdir('fuzz')
subdir('benchmarks')
