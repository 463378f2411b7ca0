benchmark('kernels',
  executable('kernels', 'kernels.c', dependencies: kernels_dep),
  verbose: true)
benchmark('growth', find_program('growth.py'),
  env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
benchmark('play', find_program('play.py'),
  args: have_tools ? [vloop_tool] : [],
  env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
benchmark('texture', find_program('texture.py'),
  env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
benchmark('sprite', find_program('sprite.py'),
  env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
benchmark('views', find_program('views.py'),
  env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
benchmark('panorama', find_program('panorama.py'),
  env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
benchmark('flow', find_program('flow.py'),
  args: shared_module('flow', 'flow.c', dependencies: vloop_dep),
  env: plugin_env, depends: plugin, verbose: true, timeout: 600)
if have_tools
  benchmark('loop', find_program('loop.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 3600)
  benchmark('memory', find_program('memory.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
  benchmark('compact', find_program('compact.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
  benchmark('plain', find_program('plain.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 600)
  benchmark('quality', find_program('quality.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
  benchmark('panorama-quality', find_program('panorama_quality.py'),
    args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
  benchmark('texture-quality', find_program('texture_quality.py'),
    args: vloop_tool, verbose: true, timeout: 600)
  benchmark('timing', find_program('timing.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 1200)
  benchmark('delivery', find_program('delivery.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 3600)
  benchmark('browser', find_program('browser.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 600)
  benchmark('editor', find_program('editor.py'), args: vloop_tool,
    env: plugin_env, depends: plugin, verbose: true, timeout: 1800)
endif
