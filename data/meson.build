subdir('command')
subdir('presets')

if not have_tools or 'systemd' not in tool_features
  subdir_done()
endif

configure_file(input: 'vloop-play.service.in', output: 'vloop-play.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system')
