install_data('GstPanoStitch.prs', 'GstVideoTexture.prs', 'GstViewInterp.prs',
  'GstVloopSolve.prs',
  install_dir: get_option('datadir') / 'gstreamer-1.0' / 'presets')
