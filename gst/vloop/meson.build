# Named, because its test is built with it.
mask_source = files('gstvloopimage.c', 'gstvloopmask.c')

plugin_sources = mask_source + files(
  'gstpanostitch-steer.c',
  'gstpanostitch.c',
  'gstvideotexture.c',
  'gstvideosprite.c',
  'gstviewinterp-pads.c',
  'gstviewinterp-steer.c',
  'gstviewinterp.c',
  'gstvloopanalysisevent.c',
  'gstvloopanalyze.c',
  'gstvloopbase-clock.c',
  'gstvloopbase-collect.c',
  'gstvloopbase-drive.c',
  'gstvloopbase-listen.c',
  'gstvloopbase-live-api.c',
  'gstvloopbase-live-input.c',
  'gstvloopbase-live-solve.c',
  'gstvloopbase-live.c',
  'gstvloopbase-mask.c',
  'gstvloopbase-plan.c',
  'gstvloopbase-play.c',
  'gstvloopbase-seek.c',
  'gstvloopbase-solve.c',
  'gstvloopbase-sound.c',
  'gstvloopbase.c',
  'gstvloopcapture.c',
  'gstvlooppack.c',
  'gstvlooppads.c',
  'gstvloopprogress.c',
  'gstvloopsolve-properties.c',
  'gstvloopsolve-regions.c',
  'gstvloopsolve.c',
  'gstvloopstill.c',
  'gstvloopunpack.c',
  'gstvlooputils.c',
  'plugin.c',
  'testsrc/gstvlooptestbackdrop.c',
  'testsrc/gstvlooptestdepth.c',
  'testsrc/gstvlooptestlake.c',
  'testsrc/gstvlooptestpatterns.c',
  'testsrc/gstvlooptestreeds.c',
  'testsrc/gstvlooptestrenderer.c',
  'testsrc/gstvlooptestsrc-properties.c',
  'testsrc/gstvlooptestsrc.c',
  'testsrc/gstvlooptestsubjects.c',
  'testsrc/gstvlooptesttexture.c',
  'texturesrc/gstvloopfeed-settings.c',
  'texturesrc/gstvloopfeed.c',
  'texturesrc/gstvloopgapless.c',
  'texturesrc/gstvloopoutlet.c',
  'texturesrc/gstvloopplain.c',
  'texturesrc/gstvloopswitcher-caps.c',
  'texturesrc/gstvloopswitcher-load.c',
  'texturesrc/gstvloopswitcher.c',
  'texturesrc/gstvlooptexturesrc-feeds.c',
  'texturesrc/gstvlooptexturesrc-interfaces.c',
  'texturesrc/gstvlooptexturesrc.c',
  'texturesrc/gstvloopuri.c',
)
subdir('clipsrc')

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin_deps = [vloop_dep, gst_audio_dep, gst_base_dep, pixbuf_dep]
plugin = shared_module('gstvloop', plugin_sources,
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'hidden',
  # Its copy of the library must not mix with one that the application links.
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  install: true,
  install_dir: plugin_dir)

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()},
  method: 'prepend')

# For whatever the build itself runs.
plugin_env = {
  'GST_PLUGIN_PATH': meson.current_build_dir(),
  'GST_REGISTRY': meson.project_build_root() / 'registry.bin',
}
