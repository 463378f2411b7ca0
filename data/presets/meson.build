install_data('GstPanoStitch.prs', 'GstVideoTexture.prs', 'GstViewInterp.prs',
  'GstVloopSolve.prs',
  install_dir: get_option('datadir') / 'gstreamer-1.0' / 'presets')

meson.add_devenv({'GST_PRESET_PATH': meson.current_source_dir()},
  method: 'prepend')
