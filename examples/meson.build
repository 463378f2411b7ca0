steer_example = executable('steer', 'steer.c', dependencies: gst_dep)
executable('outside', 'outside.c', dependencies: vloop_dep)

install_data('batch/loop-folder', 'batch/loop-folder.sbatch', 'batch/loop-one',
  install_dir: get_option('datadir') / 'doc' / 'gst-vloop' / 'batch')
install_data('frames.py', 'outside.c', 'session.py', 'steer.c',
  install_dir: get_option('datadir') / 'doc' / 'gst-vloop' / 'examples')
