# The parts of the base class; named, because their tests are built with them.
parts_source = files(
  'base/gstvloopallocation.c',
  'base/gstvloopaudiocollector.c',
  'base/gstvloopaudioplayer.c',
  'base/gstvloopcapture.c',
  'base/gstvloopcollector.c',
  'base/gstvlooplifecycle.c',
  'base/gstvlooplive-solve.c',
  'base/gstvlooplive.c',
  'base/gstvlooplivecontroller.c',
  'base/gstvloopowner.c',
  'base/gstvlooppads.c',
  'base/gstvloopplayer.c',
  'base/gstvloopprogress.c',
  'base/gstvloopsettings.c',
  'base/gstvloopsolvetask.c',
  'base/gstvlooptimeline-clock.c',
  'base/gstvlooptimeline.c',
  'base/gstvlooputils.c',
)

plugin_sources = parts_source + files(
  'base/gstvloopbase-drive.c',
  'base/gstvloopbase-file.c',
  'base/gstvloopbase-pads.c',
  'base/gstvloopbase.c',
  'base/gstvloopteewatch.c',
  'clipsrc/gstvloopclipsrc.c',
  'clipsrc/gstvlooptracksrc.c',
  'compat/gstvloopcompat-players.c',
  'compat/gstvloopcompat-state.c',
  'elements/gstpanostitch.c',
  'elements/gstvideosprite.c',
  'elements/gstvideotexture.c',
  'elements/gstviewinterp.c',
  'elements/gstvloopanalysisevent.c',
  'elements/gstvloopanalyze.c',
  'elements/gstvlooppack.c',
  'elements/gstvloopsolve.c',
  'elements/gstvloopunpack.c',
  'plugin.c',
  'testsrc/gstvlooptestbackdrop.c',
  'testsrc/gstvlooptestlake.c',
  'testsrc/gstvlooptestpatterns.c',
  'testsrc/gstvlooptestreeds.c',
  'testsrc/gstvlooptestrenderer.c',
  'testsrc/gstvlooptestsrc-properties.c',
  'testsrc/gstvlooptestsrc.c',
  'testsrc/gstvlooptestsubjects.c',
  'testsrc/gstvlooptesttexture.c',
  'texturesrc/gstvloopfeed.c',
  'texturesrc/gstvlooptexturesrc-load.c',
  'texturesrc/gstvlooptexturesrc-output.c',
  'texturesrc/gstvlooptexturesrc.c',
  'texturesrc/gstvloopuri.c',
)

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin_deps = [vloop_dep, gst_audio_dep, gst_base_dep]
plugin = shared_module('gstvloop', plugin_sources,
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'hidden',
  install_rpath: needs_rpath ? '$ORIGIN/..' : '',
  install: true,
  install_dir: plugin_dir)

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()},
  method: 'prepend')

# For whatever the build itself runs.
plugin_env = {
  'GST_PLUGIN_PATH': meson.current_build_dir(),
  'GST_REGISTRY': meson.project_build_root() / 'registry.bin',
}
