tool_sources += files(
  'clock.c',
  'command-play.c',
  'keys.c',
  'named-clock.c',
  'screen.c',
  'sinks.c',
)

extras += {'x11': [['play/x11-window.c'], ['x11']]}
