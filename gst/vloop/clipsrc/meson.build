plugin_sources += files(
  'gstvloopclipsrc-streams.c',
  'gstvloopclipsrc-window.c',
  'gstvloopclipsrc.c',
  'gstvloopgifparse.c',
  'gstvloopmissing.c',
  'gstvlooporientation.c',
  'gstvlooporigin.c',
  'gstvloopoversize.c',
  'gstvloopquirks.c',
  'gstvloopreader.c',
  'gstvlooptruncation.c',
  'gstvloopy4mdec.c',
)
