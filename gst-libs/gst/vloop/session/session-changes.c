/* Tells how a clip's frames came to differ from those of its source.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "session-private.h"

void
gst_vloop_session_report_clip_changes (
    GstVloopSession *self, const GstVloopClip *clip)
{
  const GstVloopFindings *found = &clip->findings;
  const gdouble rate = (gdouble) clip->info.fps_n / clip->info.fps_d;

  if (found->deinterlaced)
    gst_vloop_session_report_change (self, "deinterlaced",
        _ ("The input is interlaced, and was deinterlaced."));

  /* The others are about the rate that goes out. */
  if (gst_vloop_session_get_timing (self).fps_n > 0)
    return;
  if (found->was_uneven)
    gst_vloop_session_report_change (self, "rate-evened",
        _ ("The input's frame rate varies, and was made an even %.4g a "
           "second."),
        rate);
  if (clip->rate.has_thinned)
    gst_vloop_session_report_change (self, "rate-limited",
        _ ("Only some of the input's frames are used: %.4g a second."), rate);
  if (found->n_repeats > 0 &&
      gst_util_fraction_compare (clip->info.fps_n, clip->info.fps_d,
          clip->stream.fps_n, clip->stream.fps_d) == 0)
    gst_vloop_session_report_change (self, "repeats-dropped",
        _ ("The input repeats frames. Without them it has %.4g a second."),
        rate);
}
