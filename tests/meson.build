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
has_tsan = get_option('b_sanitize') == 'thread'
if has_asan or has_tsan
  # The stock plugin scanner cannot load a plugin that is built with either.
  test_env += {'GST_REGISTRY_FORK': 'no'}
endif
if has_tsan
  # It cannot tell in what order GLib and GStreamer do their own work.
  test_env += {'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1'}
endif

subdir('check')
subdir('fuzz')
subdir('benchmarks')
