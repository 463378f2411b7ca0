steer_example = executable('steer', 'steer.c', dependencies: gst_dep)
