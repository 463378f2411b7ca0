if not have_tools
  subdir_done()
endif

install_man('vloop.1')
install_data('vloop.bash', rename: 'vloop',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions')

make_man = find_program('../../scripts/make-man')
run_target('man-page', command: [make_man, vloop_tool,
  files('vloop.1', '../../docs/reference/options.md')])
