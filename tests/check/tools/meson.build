if not have_tools
  subdir_done()
endif

# NV12 comes from hardware decoders, not from files, so this one is in C.
test('vloop-y4m',
  executable('y4m', 'y4m.c', y4m_encoder_source,
    dependencies: [vloop_dep, gst_check_dep]),
  suite: 'tools', env: test_env, protocol: 'tap')

python = find_program('python3', required: get_option('tests'))
if not python.found()
  subdir_done()
endif

foreach name : ['analyze', 'clips', 'files', 'formats', 'input', 'usage']
  test('vloop-' + name, python,
    args: ['-B', files('test_@0@.py'.format(name))],
    suite: 'tools', env: test_env + {'VLOOP': vloop_tool.full_path()},
    depends: [plugin, vloop_tool], protocol: 'tap', timeout: 300)
endforeach
