gst_check_dep = dependency('gstreamer-check-1.0', version: gst_req,
  required: get_option('tests'), include_type: 'system')
if not gst_check_dep.found()
  subdir_done()
endif

test_env = plugin_env + {
  'G_DEBUG': 'fatal-warnings',
  'G_SLICE': 'always-malloc',
  'CK_DEFAULT_TIMEOUT': '120',
  'LSAN_OPTIONS': 'suppressions=' + meson.current_source_dir() / 'lsan.supp',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
}

subdir('check')
subdir('benchmarks')
