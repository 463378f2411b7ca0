elements_deps = [vloop_dep, gst_base_dep]

# The command links the elements too, so it runs wherever it lies.
elements_lib = static_library('gstvloopelements',
  'gstvlooptestbackdrop.c',
  'gstvlooptestlake.c',
  'gstvlooptestpatterns.c',
  'gstvlooptestreeds.c',
  'gstvlooptestrenderer.c',
  'gstvlooptestsrc.c',
  'gstvlooptesttexture.c',
  dependencies: elements_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true)
elements_dep = declare_dependency(link_with: elements_lib,
  include_directories: include_directories('.'),
  dependencies: elements_deps)

plugin = shared_module('gstvloop', 'plugin.c',
  dependencies: elements_dep,
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0')

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()},
  method: 'prepend')
