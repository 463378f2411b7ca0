# Each target's sources, beside NAME.c.
fuzz_targets = {
  'container': [],
  'mask': [],
  'plan': files('plan-edit.c'),
  'tags': [],
  'uri': [],
  'values': [],
}
if have_tools
  fuzz_targets += {
    'playlist': list_sources,
    'request': guard_source + project_sources,
  }
endif

fuzz_lib = static_library('fuzz', 'fuzz.c',
  objects: plugin.extract_all_objects(recursive: false),
  dependencies: plugin_deps)

foreach name, sources : fuzz_targets
  program = executable(name, name + '.c', sources,
    get_option('fuzzers') ? [] : 'replay.c',
    has_asan ? '../check/sanitizer.c' : [],
    link_with: fuzz_lib,
    link_args: get_option('fuzzers') ? '-fsanitize=fuzzer' : [],
    dependencies: [plugin_deps, pixbuf_dep, libav_deps, json_dep])
  if not get_option('fuzzers')
    test('replay-' + name, program,
      args: meson.current_source_dir() / 'inputs' / name,
      # To fill what a false header has a decoder reserve would take gigabytes.
      env: test_env + {'MALLOC_PERTURB_': '0'},
      suite: 'fuzz', protocol: 'tap', timeout: 300)
  endif
endforeach
