tool_sources += files(
  'clock.c',
  'command-play.c',
  'keys.c',
  'named-clock.c',
  'ptp-clock.c',
  'screen.c',
  'sinks.c',
)

extras += {
  'kms': [['play/kms.c'], ['libdrm']],
  'x11': [['play/x11-window.c'], ['x11']],
}
