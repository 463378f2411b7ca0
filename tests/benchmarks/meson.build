benchmark('kernels',
  executable('kernels', 'kernels.c', dependencies: vloop_dep),
  verbose: true)
benchmark('loop', find_program('loop.py'),
  env: plugin_env, depends: plugin, verbose: true, timeout: 600)
