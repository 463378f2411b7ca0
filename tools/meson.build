json_dep = dependency('json-glib-1.0', version: '>= 1.6',
  required: get_option('tools'), include_type: 'system')
gst_app_dep = dependency('gstreamer-app-1.0', version: gst_req,
  required: get_option('tools'), include_type: 'system')
gst_net_dep = dependency('gstreamer-net-1.0', version: gst_req,
  required: get_option('tools'), include_type: 'system')
gst_tag_dep = dependency('gstreamer-tag-1.0', version: gst_req,
  required: get_option('tools'), include_type: 'system')
swresample_dep = dependency('libswresample', version: '>= 4.7',
  required: get_option('tools'), include_type: 'system')
have_tools = (json_dep.found() and gst_app_dep.found() and
  gst_net_dep.found() and gst_tag_dep.found() and swresample_dep.found())
if not have_tools
  subdir_done()
endif

# Named, because their tests are built with them.
list_sources = files('player/list/hours.c', 'player/list/list.c',
  'player/list/m3u.c', 'player/list/pls.c', 'player/list/xspf.c')
rtsp_media_source = files('player/serve/rtsp-media.c')

guard_source = files('http/guard.c')
project_sources = files('cli/failure.c', 'cli/json.c', 'cli/outfile.c',
  'cli/scratch.c', 'project/edits.c', 'project/project.c')

tool_sources = list_sources + project_sources + files(
  'cli/color.c',
  'cli/elements.c',
  'cli/help.c',
  'cli/log.c',
  'cli/messages.c',
  'cli/outseries.c',
  'cli/progress.c',
  'cli/settings.c',
  'cli/spelling.c',
  'commands/command-analyze.c',
  'commands/command-check.c',
  'commands/command-line.c',
  'commands/command-loop.c',
  'commands/command-pack.c',
  'commands/command-panorama.c',
  'commands/command-sprite.c',
  'commands/command-still.c',
  'commands/command-texture.c',
  'commands/command-views.c',
  'commands/options.c',
  'commands/presets.c',
  'commands/regions.c',
  'commands/render.c',
  'commands/report.c',
  'commands/solve.c',
  'commands/timing.c',
  'editor/command-edit.c',
  'encode/changes.c',
  'encode/codecs.c',
  'encode/colors.c',
  'encode/converter.c',
  'encode/describe.c',
  'encode/encoder.c',
  'encode/encoding.c',
  'encode/fit.c',
  'encode/formats.c',
  'encode/levels.c',
  'encode/metadata.c',
  'encode/output-options.c',
  'encode/output.c',
  'encode/outputs.c',
  'encode/soundtrack.c',
  'encode/target.c',
  'encode/write-images.c',
  'encode/write-live-photo.c',
  'encode/write-motion-photo.c',
  'encode/write-video.c',
  'encode/write-y4m.c',
  'http/listener.c',
  'main.c',
  'player/bindings.c',
  'player/branch.c',
  'player/budget.c',
  'player/cache.c',
  'player/camera.c',
  'player/capture.c',
  'player/child.c',
  'player/commands.c',
  'player/item-settings.c',
  'player/item.c',
  'player/locate.c',
  'player/models.c',
  'player/opening.c',
  'player/place.c',
  'player/painter.c',
  'player/picture-options.c',
  'player/picture.c',
  'player/placement.c',
  'player/play/clock.c',
  'player/play/command-play.c',
  'player/play/keys.c',
  'player/play/net-clock.c',
  'player/play/recording.c',
  'player/play/screen.c',
  'player/play/sinks.c',
  'player/playback.c',
  'player/player-options.c',
  'player/playlist.c',
  'player/poster.c',
  'player/probe.c',
  'player/scheduler.c',
  'player/script.c',
  'player/serve/broadcast.c',
  'player/serve/command-serve.c',
  'player/service.c',
  'player/steer.c',
  'player/store.c',
  'player/watched.c',
  'project/apply.c',
  'report/subjects.c',
)

# Each feature's sources, and the libraries that it needs.
extras = {
  'av1': [['encode/encoder-aom.c'], ['aom']],
  'control': [['player/control/control.c', 'player/control/screenshot.c',
    'player/control/status.c'], ['libsoup-3.0']],
  'editor': [['editor/editor.c', 'editor/export.c',
    'editor/preview.c', 'editor/review.c', 'editor/routes.c',
    'editor/solution.c', 'editor/solver.c', 'editor/source.c',
    'editor/track.c', 'editor/upload.c'], ['libsoup-3.0']],
  'evdev': [['player/evdev.c'], ['libevdev']],
  'gif': [['encode/write-gif.c'], ['cgif', 'imagequant']],
  'hls': [['player/serve/hls.c'], ['libsoup-3.0']],
  'kms': [['player/play/kms.c'], ['libdrm']],
  'overlay': [['player/overlay.c'], ['pangocairo']],
  'report': [['report/sheet.c', 'report/sheet-draw.c'], ['cairo', 'cairo-png']],
  'rtsp': [['player/serve/rtsp.c', 'player/serve/rtsp-media.c',
    'player/serve/rtsp-server.c'],
    ['gstreamer-rtsp-1.0', 'gstreamer-rtsp-server-1.0']],
  'systemd': [[], ['libsystemd']],
  'webp': [['encode/write-webp.c'], ['libwebp', 'libwebpmux']],
  'x11': [['player/play/x11-window.c'], ['x11']],
}
tool_features = []
tool_deps = [gst_app_dep, gst_base_dep, gst_net_dep, gst_tag_dep,
  pixbuf_dep, swresample_dep, turbojpeg_dep]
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
    tool_deps += deps
    extra_args += '-DHAVE_' + feature.to_upper()
  endif
endforeach

if 'editor' in tool_features
  subdir('editor')
endif
if 'control' in tool_features
  subdir('player/control')
else
  tool_sources += files('player/control/no-control.c')
endif
if 'editor' in tool_features or 'control' in tool_features
  tool_sources += guard_source + files('encode/jpeg.c', 'http/server.c')
endif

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
way_to_plugin = '/'.join(way_up + way_down)

vloop_tool = executable('vloop', tool_sources,
  c_args: extra_args + [
    '-DPLUGIN_FILE="@0@"'.format(import('fs').name(plugin.full_path())),
    '-DPLUGIN_DIR_BUILT="../gst/vloop"',
    '-DPLUGIN_DIR_INSTALLED="@0@"'.format(way_to_plugin),
  ],
  dependencies: [vloop_dep, gst_audio_dep, json_dep] + libav_deps + tool_deps,
  install_rpath: needs_rpath ? '$ORIGIN' / way_to_plugin / '..' : '',
  install: true)
