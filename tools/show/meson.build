playlist_source = files('playlist.c')
tool_sources += playlist_source + files(
  'cache.c',
  'camera.c',
  'child.c',
  'director.c',
  'item.c',
  'lineup.c',
  'load-monitor.c',
  'locate.c',
  'log.c',
  'models.c',
  'orders.c',
  'poster.c',
  'running-order.c',
  'service.c',
  'show-options.c',
  'solving.c',
  'stage.c',
  'store.c',
)

extras += {'systemd': [[], ['libsystemd']]}
