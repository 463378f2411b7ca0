project('gst-vloop', 'c', 'cpp',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.62',
  default_options: [
    'c_std=gnu11', 'cpp_std=c++14', 'warning_level=2',
    'debug=true', 'optimization=3',
  ])

api_version = '1.0'
gst_req = '>= 1.22'
cc = meson.get_compiler('c')

# Fused multiply-adds round differently, and the output must be the same
# bytes on every CPU. Without errno and traps, loops over floats vectorise.
# Callbacks have parameters that they do not need.
add_project_arguments(
  '-D_GNU_SOURCE', '-DG_LOG_DOMAIN="vloop"',
  cc.get_supported_arguments('-ffp-contract=off', '-fno-math-errno',
    '-fno-trapping-math',
    '-Wno-unused-parameter', '-Wshadow', '-Wvla'),
  language: ['c', 'cpp'])
add_project_arguments(
  cc.get_supported_arguments('-Wmissing-prototypes'), language: 'c')
# Before 15, clang takes a g_autoptr that only unlocks or frees for unused.
if cc.get_id() == 'clang' and cc.version().version_compare('< 15')
  add_project_arguments('-Wno-unused-variable', language: 'c')
endif
if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: ['c', 'cpp'])
endif

gio_dep = dependency('gio-2.0', version: '>= 2.72', include_type: 'system')
# What replaces the functions that it deprecates is missing in older ones.
if gio_dep.version().version_compare('>= 2.82')
  add_project_arguments('-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_72',
    language: 'c')
endif
gst_dep = dependency('gstreamer-1.0', version: gst_req, include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_req,
  include_type: 'system')
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_req,
  include_type: 'system')
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_req,
  include_type: 'system')
pixbuf_dep = dependency('gdk-pixbuf-2.0', include_type: 'system')
libav_deps = []
foreach name, version : {'libavformat': '59.27', 'libavcodec': '59.37',
    'libavutil': '57.28', 'libswscale': '6.7'}
  libav_deps += dependency(name, version: '>= ' + version,
    include_type: 'system')
endforeach
turbojpeg_dep = dependency('libturbojpeg', include_type: 'system')
webp_demux_dep = dependency('libwebpdemux', include_type: 'system')
jxl_dep = dependency('libjxl', version: '>= 0.7', required: get_option('jxl'),
  include_type: 'system')
maxflow_dep = dependency('maxflow', include_type: 'system')
orc_dep = dependency('orc-0.4', required: get_option('orc'),
  include_type: 'system')
orcc = find_program('orcc', required: get_option('orc'), native: true)
libm = cc.find_library('m', required: false)

have_orc = orc_dep.found() and orcc.found()
have_avx2 = host_machine.cpu_family() == 'x86_64' and cc.has_argument('-mavx2')
have_neon = (host_machine.cpu_family() == 'aarch64' and
  host_machine.endian() == 'little')
have_nls = find_program('msgfmt', required: get_option('nls')).found()

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('GETTEXT_PACKAGE', meson.project_name())
config.set_quoted('LOCALEDIR', get_option('prefix') / get_option('localedir'))
config.set_quoted('GST_PACKAGE_ORIGIN', get_option('package-origin'))
config.set('HAVE_JXL', jxl_dep.found())
config.set('HAVE_ORC', have_orc)
config.set('HAVE_AVX2', have_avx2)
config.set('HAVE_NEON', have_neon)
configure_file(output: 'config.h', configuration: config)
config_inc = include_directories('.')

subdir('gst-libs/gst/vloop')
subdir('gst/vloop')
subdir('tools')
subdir('data')
if have_nls
  subdir('po')
endif
subdir('docs/reference/elements')
subdir('examples')
subdir('tests')
