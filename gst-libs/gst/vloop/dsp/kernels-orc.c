/* The inner loops through ORC, for SSE and NEON.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "flow-kernels.h"
#include "vlooporc.h"

const GstVloopKernels gst_vloop_kernels_orc = {
  .name = "orc",
  .add_row = vloop_orc_add_row,
  .add_ssd = vloop_orc_add_ssd,
  .sum_ssd = vloop_orc_sum_ssd,
  .max_difference = vloop_orc_max_difference,
  .track_range = vloop_orc_track_range,
  .ramp = vloop_orc_ramp,
  .add_layer = vloop_orc_add_layer,
  .pack = vloop_orc_pack,
  .resample = gst_vloop_resample_c,
  .flow = &gst_vloop_flow_kernels_c,
};
