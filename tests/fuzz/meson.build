# Each target's sources, beside NAME.c.
fuzz_targets = {
  'container': [],
  'mask': [],
  'movie': [],
  'plan': files('plan-edit.c', 'plan-samples.c'),
  'tags': [],
  'uri': [],
  'values': [],
}
fuzz_libs = [static_library('fuzz', 'fuzz.c',
  c_args: get_option('fuzzers') ? '-DHAVE_LIBFUZZER' : [],
  objects: plugin.extract_all_objects(recursive: false),
  dependencies: plugin_deps)]
fuzz_deps = [plugin_deps, pixbuf_dep, libav_deps]

if have_tools
  fuzz_targets += {
    'command': [],
    'item': [],
    'options': [],
    'playlist': [],
    'request': guard_source,
  }
  # A target takes from an archive only what it needs, and has not mocked.
  fuzz_libs += static_library('tool',
    objects: vloop_tool.extract_all_objects(recursive: false))
  fuzz_deps += [json_dep, tool_deps]
endif

foreach name, sources : fuzz_targets
  program = executable(name, name + '.c', sources,
    get_option('fuzzers') ? [] : 'replay.c',
    has_asan ? '../check/sanitizer.c' : [],
    link_with: fuzz_libs,
    link_args: get_option('fuzzers') ? '-fsanitize=fuzzer' : [],
    dependencies: fuzz_deps)
  if not get_option('fuzzers')
    test('replay-' + name, program,
      args: meson.current_source_dir() / 'inputs' / name,
      # To fill what a false header has a decoder reserve would take gigabytes.
      env: test_env + {'MALLOC_PERTURB_': '0'},
      suite: 'fuzz', protocol: 'tap', timeout: 300)
  endif
endforeach
