if not have_tools
  subdir_done()
endif

foreach name : ['hours', 'list-formats']
  test('vloop-' + name, tap,
    args: executable(name, name + '.c', list_sources,
      dependencies: [vloop_dep, gst_check_dep]),
    suite: 'tools', env: test_env, protocol: 'tap')
endforeach

if 'rtsp' in tool_features
  test('vloop-rtsp-media', tap,
    args: executable('rtsp-media', 'rtsp-media.c', rtsp_media_source,
      dependencies: [vloop_dep, gst_check_dep,
        dependency('gstreamer-rtsp-server-1.0', include_type: 'system')]),
    suite: 'tools', env: test_env, protocol: 'tap')
endif

python = find_program('python3', required: get_option('tests'))
if not python.found()
  subdir_done()
endif

tool_tests = [
  'analyze',
  'animations',
  'batch',
  'browser',
  'budgets',
  'check',
  'clips',
  'colours',
  'compact',
  'connections',
  'control',
  'crop',
  'crossed',
  'docs',
  'dynamism',
  'editor',
  'encoding',
  'exposure',
  'files',
  'footage',
  'formats',
  'guards',
  'hashes',
  'images',
  'includes',
  'input',
  'inputs',
  'install',
  'kiosk',
  'limits',
  'lists',
  'masters',
  'memory',
  'outputs',
  'package',
  'names',
  'page',
  'panorama',
  'phones',
  'plain',
  'picture',
  'plans',
  'play',
  'playback',
  'players',
  'ptp',
  'report',
  'resampling',
  'screens',
  'serve',
  'sign',
  'sizes',
  'soak',
  'soundtrack',
  'sources',
  'sprite',
  'stalls',
  'subjects',
  'tags',
  'text',
  'texture',
  'timing',
  'usage',
  'views',
]
preset_helper = executable('preset', 'preset.c', dependencies: gst_dep)
no_encoders = shared_module('no-encoders', 'no-encoders.c',
  gnu_symbol_visibility: 'default',
  dependencies: dependency('libavcodec', include_type: 'system'))
tool_env = test_env + {
  'VLOOP_NO_ENCODERS': no_encoders.full_path(),
  'VLOOP_PRESET': preset_helper.full_path(),
  'VLOOP_IS_COMPLETE': (tool_features.length() == extras.keys().length()).to_string(),
  'VLOOP': vloop_tool.full_path(),
  'VLOOP_FEATURES': ' '.join(
    tool_features + (have_gir ? ['introspection'] : [])),
  'VLOOP_STEER': steer_example.full_path(),
  'VLOOP_LOCALEDIR': meson.project_build_root() / 'po',
}
tool_needs = vloop_gir + [
  plugin, vloop_tool, preset_helper, no_encoders, steer_example]
if 'kms' in tool_features
  mock_drm = shared_module('mock-drm', 'mock-drm.c',
    dependencies: [vloop_dep.partial_dependency(includes: true), gst_dep,
      dependency('libdrm', include_type: 'system'), dependency('dl')])
  tool_tests += 'kms'
  tool_env += {'VLOOP_MOCK_DRM': mock_drm.full_path()}
  tool_needs += mock_drm
endif
if have_nls
  tool_tests += 'translation'
  tool_needs += translations
endif

foreach name : tool_tests
  test('vloop-' + name, python,
    args: ['-B', files('test_@0@.py'.format(name))],
    suite: 'tools', env: tool_env,
    depends: tool_needs, protocol: 'tap', timeout: 300)
endforeach
