generate_docs = executable('generate', 'generate.c', dependencies: gst_dep)

run_target('plugin-docs',
  command: [generate_docs, 'write', meson.current_source_dir()],
  env: plugin_env, depends: plugin)
test('plugin-docs', generate_docs,
  args: ['check', meson.current_source_dir()],
  suite: 'docs', env: plugin_env, depends: plugin)
