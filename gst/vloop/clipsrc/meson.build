plugin_sources += files(
  'gstvloopbin.c',
  'gstvloopclipsrc.c',
  'gstvlooptracksrc.c',
  'gstvloopuridecoder.c',
)
