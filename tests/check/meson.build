check_tests = [
  'libs/clip',
  'libs/compound',
  'libs/flow',
  'libs/framestore',
  'libs/pager',
  'libs/graphcut',
  'libs/layout',
  'libs/loop',
  'libs/masking',
  'libs/morph',
  'libs/panorama',
  'libs/planfile',
  'libs/poisson',
  'libs/prepare',
  'libs/replay',
  'libs/sequencer',
  'libs/session',
  'libs/audio',
  'libs/sprite',
  'libs/stages',
  'libs/subjects',
  'libs/survey',
  'libs/texture',
  'libs/timemap',
  'libs/strokes',
  'libs/tonemap',
  'base/collector',
  'base/lifecycle',
  'base/livecontroller',
  'base/player',
  'base/solvetask',
  'base/timeline',
  'elements/allocation',
  'elements/changes',
  'elements/dynamism',
  'elements/live',
  'elements/mask',
  'elements/panostitch',
  'elements/phase',
  'elements/plans',
  'elements/soak',
  'elements/soundpads',
  'elements/tee',
  'elements/videosprite',
  'elements/videotexture',
  'elements/videotexturesrc',
  'elements/viewinterp',
  'elements/views',
  'elements/vloopbase',
  'elements/vloopclipsrc',
  'elements/vloopsolve',
  'elements/vlooptestsrc',
  'elements/vloopunpack',
  'generic/invariants',
  'generic/states',
  'generic/stress',
]

tap = find_program('tap.sh')
check_deps = [vloop_dep, gst_check_dep]
common_lib = static_library('common', 'common.c', 'chance.c',
  dependencies: check_deps)

data_dep = declare_dependency(compile_args:
  '-DDATA_DIR="@0@"'.format(meson.current_source_dir() / 'data'))

# For tests of parts of the plugin that it does not export.
parts_dep = declare_dependency(dependencies: plugin_deps,
  link_with: static_library('parts', 'base/fixture.c',
    objects: plugin.extract_objects(parts_source), link_with: common_lib,
    dependencies: check_deps))
extra_deps = {
  'elements/mask': pixbuf_dep,
  'elements/vloopunpack': data_dep,
  'generic/stress': data_dep,
}

foreach name : check_tests
  extra = name.startswith('base/') ? parts_dep : extra_deps.get(name, [])
  program = executable(name.underscorify(), name + '.c',
    has_asan ? 'sanitizer.c' : [],
    has_tsan ? 'sanitizer-locks.c' : [],
    link_with: common_lib,
    dependencies: [check_deps, extra])
  env = test_env
  if name == 'elements/soak'
    # What threads keep for themselves would count as memory in use.
    env += {'GLIBC_TUNABLES': 'glibc.malloc.tcache_count=0'}
    benchmark('soak', program, env: env + {'VLOOP_SOAK': '1'},
      depends: plugin, verbose: true, timeout: 3600)
  endif
  test(name.split('/')[1],
    tap,
    args: program,
    suite: name.split('/')[0],
    # LeakSanitizer sees more than the tracer, which itself leaks.
    env: env + {'GST_TRACERS': has_asan ? '' : 'leaks'},
    depends: plugin, protocol: 'tap', timeout: 600)
endforeach

foreach name : ['kernels', 'flowkernels']
  test(name,
    tap,
    args: executable('libs_' + name, 'libs' / name + '.c',
      has_asan ? 'sanitizer.c' : [],
      dependencies: [kernels_dep, gst_check_dep]),
    suite: 'libs',
    env: test_env + {'GST_REGISTRY_DISABLE': 'yes'},
    protocol: 'tap', timeout: 600)
endforeach

subdir('tools')
