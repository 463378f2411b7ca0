tool_sources += import('gnome').compile_resources('page', 'page.gresource.xml',
  source_dir: 'page', c_name: 'vloop_editor')
