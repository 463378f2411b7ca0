kernels_sources = files('flow-kernels-c.c', 'kernels-c.c', 'kernels.c')
kernels_deps = public_deps + [libm]
vector_libs = []

if have_orc
  orc_files = {'c': '--implementation', 'h': '--header'}
  foreach suffix, mode : orc_files
    kernels_sources += custom_target(
      input: 'vlooporc.orc',
      output: 'vlooporc.' + suffix,
      command: [orcc, mode, '--include', 'glib.h', '-o', '@OUTPUT@', '@INPUT@'])
  endforeach
  kernels_sources += files('kernels-orc.c')
  kernels_deps += orc_dep
endif

# By itself, so that no other code is built for a CPU that may not be there.
if have_avx2
  vector_libs += static_library('gstvloop-avx2', 'kernels-avx2.c', 'resample-avx2.c',
    'flow-kernels-avx2.c',
    c_args: vloop_args + '-mavx2',
    include_directories: vloop_inc,
    dependencies: public_deps,
    pic: true)
endif

# Every arm64 CPU has it.
if have_neon
  kernels_sources += files('flow-kernels-neon.c', 'kernels-neon.c',
    'resample-neon.c')
endif

# Their tests link only this, and so are quickly built for another CPU.
kernels_lib = static_library('gstvloop-kernels', kernels_sources,
  c_args: vloop_args,
  include_directories: vloop_inc,
  dependencies: kernels_deps,
  link_whole: vector_libs,
  pic: true)
kernels_dep = declare_dependency(link_with: kernels_lib,
  include_directories: vloop_inc,
  dependencies: kernels_deps)
