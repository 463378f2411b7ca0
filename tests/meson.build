gst_check_dep = dependency('gstreamer-check-1.0', version: gst_req,
  required: get_option('tests'), include_type: 'system')
if not gst_check_dep.found()
  subdir_done()
endif

test_env = {
  'G_DEBUG': 'fatal-warnings',
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'CK_DEFAULT_TIMEOUT': '60',
  'CK_TAP_LOG_FILE_NAME': '-',
  'CK_VERBOSITY': 'silent',
}

subdir('check')
