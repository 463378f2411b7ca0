# Named, because its test is built with it.
mask_source = files('gstvloopmask.c')

plugin_sources = mask_source + files(
  'clipsrc/gstvloopclipsrc-streams.c',
  'clipsrc/gstvloopclipsrc-window.c',
  'clipsrc/gstvloopclipsrc.c',
  'clipsrc/gstvloopgifparse.c',
  'clipsrc/gstvloopmissing.c',
  'clipsrc/gstvlooporientation.c',
  'clipsrc/gstvlooporigin.c',
  'clipsrc/gstvloopquirks.c',
  'clipsrc/gstvloopreader.c',
  'clipsrc/gstvlooptruncation.c',
  'clipsrc/gstvloopy4mdec.c',
  'gstvideotexture.c',
  'gstvideosprite.c',
  'gstviewinterp-pads.c',
  'gstviewinterp-steer.c',
  'gstviewinterp.c',
  'gstvloopanalysisevent.c',
  'gstvloopanalyze.c',
  'gstvloopbase-collect.c',
  'gstvloopbase-listen.c',
  'gstvloopbase-plan.c',
  'gstvloopbase-play.c',
  'gstvloopbase-seek.c',
  'gstvloopbase-solve.c',
  'gstvloopbase-sound.c',
  'gstvloopbase.c',
  'gstvloopcapture.c',
  'gstvlooppack.c',
  'gstvloopprogress.c',
  'gstvloopsolve-properties.c',
  'gstvloopsolve-regions.c',
  'gstvloopsolve.c',
  'gstvloopunpack.c',
  'gstvlooputils.c',
  'plugin.c',
  'testsrc/gstvlooptestbackdrop.c',
  'testsrc/gstvlooptestdepth.c',
  'testsrc/gstvlooptestlake.c',
  'testsrc/gstvlooptestpatterns.c',
  'testsrc/gstvlooptestreeds.c',
  'testsrc/gstvlooptestrenderer.c',
  'testsrc/gstvlooptestsrc.c',
  'testsrc/gstvlooptesttexture.c',
  'texturesrc/gstvloopfeed.c',
  'texturesrc/gstvloopoutlet.c',
  'texturesrc/gstvlooptexturesrc.c',
  'texturesrc/gstvloopuri.c',
)

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
plugin = shared_module('gstvloop', plugin_sources,
  dependencies: [vloop_dep, gst_audio_dep, gst_base_dep, gst_pbutils_dep,
    gst_tag_dep, pixbuf_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir)

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()},
  method: 'prepend')

# For whatever the build itself runs.
plugin_env = {
  'GST_PLUGIN_PATH': meson.current_build_dir(),
  'GST_REGISTRY': meson.project_build_root() / 'registry.bin',
}
