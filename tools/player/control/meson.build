tool_sources += import('gnome').compile_resources('control-page',
  'page.gresource.xml', source_dir: 'page', c_name: 'vloop_control')
