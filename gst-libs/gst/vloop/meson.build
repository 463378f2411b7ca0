vloop_sources = files(
  'core/arena.c',
  'core/clip-edit.c',
  'core/clip.c',
  'core/describe.c',
  'core/error.c',
  'core/i18n.c',
  'core/job.c',
  'core/kernels-c.c',
  'core/kernels.c',
  'core/layout.c',
  'core/mask.c',
  'core/memory.c',
  'core/pager.c',
  'core/params.c',
  'core/picture.c',
  'core/plan-file-data.c',
  'core/plan-file-io.c',
  'core/plan-file-store.c',
  'core/plan-file.c',
  'core/plan.c',
  'core/proxy.c',
  'core/scene.c',
  'core/sound.c',
  'core/units.c',
  'core/workers.c',
  'math/expansion.c',
  'math/filters.c',
  'math/linear.c',
  'math/mincut.cc',
  'math/poisson.c',
  'math/regions.c',
  'vision/align.c',
  'vision/camera.c',
  'vision/composite.c',
  'vision/deinterlace.c',
  'vision/equalize.c',
  'vision/features.c',
  'vision/morph.c',
  'vision/prepare.c',
  'vision/registration.c',
  'vision/stabilize.c',
  'vision/retime.c',
  'vision/warp.c',
  'vision/distance.c',
  'vision/flow-kernels-c.c',
  'vision/flow-refine.c',
  'vision/flow-search.c',
  'vision/flow.c',
  'vision/survey-flaws.c',
  'vision/survey-join.c',
  'vision/survey-search.c',
  'vision/survey.c',
  'vision/dither.c',
  'vision/tonemap.c',
  'sound/follow.c',
  'sound/join.c',
  'sound/repeat.c',
  'sound/resample.c',
  'loop/advice.c',
  'loop/analysis.c',
  'loop/blend.c',
  'loop/cells.c',
  'loop/classify.c',
  'loop/compact-pack.c',
  'loop/compact-plan.c',
  'loop/compact-print.c',
  'loop/compact-scene.c',
  'loop/costs.c',
  'loop/cuts.c',
  'loop/details.c',
  'loop/dynamism.c',
  'loop/labels.c',
  'loop/levels-order.c',
  'loop/levels-regions.c',
  'loop/levels-still.c',
  'loop/levels.c',
  'loop/loop-plan-file.c',
  'loop/loop-plan.c',
  'loop/loop-scene.c',
  'loop/morph-plan.c',
  'loop/morph-scene.c',
  'loop/periods.c',
  'loop/pixel.c',
  'loop/report.c',
  'loop/seam.c',
  'loop/stages.c',
  'loop/timemap.c',
  'loop/view.c',
  'loop/whole.c',
  'texture/compound.c',
  'texture/jump.c',
  'texture/parts.c',
  'texture/path.c',
  'texture/signatures.c',
  'texture/sprite-backdrop.c',
  'texture/sprite-colours.c',
  'texture/sprite-matte.c',
  'texture/sprite-path.c',
  'texture/sprite-plan-file.c',
  'texture/sprite-plan.c',
  'texture/sprite-scene.c',
  'texture/sprite-track.c',
  'texture/sprite-walk.c',
  'texture/texture-plan-file.c',
  'texture/texture-plan.c',
  'texture/texture-scene.c',
  'texture/texture.c',
  'texture/transitions.c',
  'texture/walker.c',
)

vloop_inc = [config_inc, include_directories('../..')]
public_deps = [gst_dep, gst_video_dep, gio_dep]
private_deps = [maxflow_dep, libm, dependency('intl'), dependency('threads')]
vector_libs = []

if have_orc
  orc_files = {'c': '--implementation', 'h': '--header'}
  foreach suffix, mode : orc_files
    vloop_sources += custom_target(
      input: 'core/vlooporc.orc',
      output: 'vlooporc.' + suffix,
      command: [orcc, mode, '--include', 'glib.h', '-o', '@OUTPUT@', '@INPUT@'])
  endforeach
  vloop_sources += files('core/kernels-orc.c')
  private_deps += orc_dep
endif

# By itself, so that no other code is built for a CPU that may not be there.
if have_avx2
  vector_libs += static_library('gstvloop-avx2', 'core/kernels-avx2.c',
    'vision/flow-kernels-avx2.c',
    c_args: '-mavx2',
    include_directories: vloop_inc,
    dependencies: public_deps,
    gnu_symbol_visibility: 'hidden',
    pic: true)
endif

# The plugin, the command and the tests use more than the installed API, so
# they link this. It registers no GType, and so can share a process with the
# shared library.
vloop_internal = static_library('gstvloop-internal', vloop_sources,
  include_directories: vloop_inc,
  dependencies: public_deps + private_deps,
  link_whole: vector_libs,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)
vloop_dep = declare_dependency(link_with: vloop_internal,
  include_directories: vloop_inc,
  dependencies: public_deps + [libm])

vloop_lib = library('gstvloop-' + api_version,
  link_whole: vloop_internal,
  dependencies: public_deps + private_deps,
  version: '0.1.0',
  install: true)

install_headers('clip.h', 'error.h', 'params.h', 'plan.h', 'prepare.h',
  'scene.h',
  subdir: 'gstreamer-1.0/gst/vloop')

import('pkgconfig').generate(vloop_lib,
  name: 'gstreamer-vloop-' + api_version,
  description: 'Seamless endless loops from a few seconds of video',
  subdirs: 'gstreamer-1.0',
  requires: ['gstreamer-video-1.0', 'gio-2.0'])
