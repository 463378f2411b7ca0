vloop_dep = declare_dependency(include_directories: config_inc,
  dependencies: [gst_video_dep, gio_dep, libm])
