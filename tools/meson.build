json_dep = dependency('json-glib-1.0', version: '>= 1.6',
  required: get_option('tools'), include_type: 'system')
gst_app_dep = dependency('gstreamer-app-1.0', version: gst_req,
  required: get_option('tools'), include_type: 'system')
gst_net_dep = dependency('gstreamer-net-1.0', version: gst_req,
  required: get_option('tools'), include_type: 'system')
have_tools = json_dep.found() and gst_app_dep.found() and gst_net_dep.found()
if not have_tools
  subdir_done()
endif

rtsp_media_source = files('serve/rtsp-media.c')
y4m_encoder_source = files('y4m-encoder.c')
tool_sources = y4m_encoder_source + files(
  'command-analyze.c',
  'command-loop.c',
  'command-pack.c',
  'command-panorama.c',
  'command-still.c',
  'command-texture.c',
  'command-views.c',
  'elements.c',
  'failure.c',
  'formats.c',
  'input.c',
  'main.c',
  'messages.c',
  'options.c',
  'outfile.c',
  'output.c',
  'pipeline.c',
  'progress.c',
  'regions.c',
  'render.c',
  'report.c',
  'scan.c',
  'scratch.c',
  'settings.c',
  'spelling.c',
  'values.c',
  'window.c',
)

tool_sources += files(
  'codecs.c',
  'command-check.c',
  'converter.c',
  'encoding.c',
  'levels.c',
  'output-options.c',
  'reel.c',
  'remux.c',
  'subjects.c',
  'target.c',
  'write-png.c',
  'write-video.c',
)

tool_sources += files(
  'serve/broadcast.c',
  'serve/command-serve.c',
  'serve/listener.c',
)

# Each feature's sources, and the libraries that it needs.
extras = {
  'gif': [['write-gif.c'], ['cgif', 'imagequant']],
  'hls': [['serve/hls.c'], ['libsoup-3.0']],
  'rtsp': [['serve/rtsp.c', 'serve/rtsp-media.c', 'serve/rtsp-server.c'],
    ['gstreamer-rtsp-1.0', 'gstreamer-rtsp-server-1.0']],
  'report': [['sheet.c', 'sheet-draw.c'], ['cairo', 'cairo-png']],
  'webp': [['write-webp.c'], ['libwebp', 'libwebpmux']],
}
subdir('show')
subdir('play')

tool_features = []
extra_deps = [gst_app_dep, gst_net_dep]
extra_args = []
foreach feature, parts : extras
  deps = []
  is_found = true
  foreach name : parts[1]
    deps += dependency(name, required: get_option(feature),
      include_type: 'system')
    is_found = is_found and deps[-1].found()
  endforeach
  if is_found
    tool_features += feature
    tool_sources += files(parts[0])
    extra_deps += deps
    extra_args += '-DHAVE_' + feature.to_upper()
  endif
endforeach

# The way from bindir to the plugin is relative, so that an installed tree can
# be moved.
bin_parts = (get_option('prefix') / get_option('bindir')).split('/')
plugin_parts = (get_option('prefix') / plugin_dir).split('/')
way_up = []
way_down = []
foreach i : range(bin_parts.length() + plugin_parts.length())
  bin_part = bin_parts.get(i, '')
  plugin_part = plugin_parts.get(i, '')
  if bin_part != plugin_part or way_up + way_down != []
    way_up += bin_part == '' ? [] : ['..']
    way_down += plugin_part == '' ? [] : [plugin_part]
  endif
endforeach

vloop_tool = executable('vloop', tool_sources,
  c_args: extra_args + [
    '-DPLUGIN_FILE="@0@"'.format(import('fs').name(plugin.full_path())),
    '-DPLUGIN_DIR_BUILT="../gst/vloop"',
    '-DPLUGIN_DIR_INSTALLED="@0@"'.format('/'.join(way_up + way_down)),
  ],
  dependencies: [vloop_dep, gst_audio_dep, json_dep] + libav_deps + extra_deps,
  install: true)
