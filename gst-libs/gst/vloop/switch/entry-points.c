/* Where and when to go over between a live picture and a loop of it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "entry-points.h"

#include <gst/vloop/base/timing.h>

#define MAX_WAIT GST_SECOND
/* By the end of the wait, a miss of this many steps is good enough. */
#define LAST_DEMAND 4

GstVloopEntryPoints *
gst_vloop_entry_points_new (GstVloopItem *item, const GstVideoInfo *out,
    GstClockTime span, GCancellable *cancellable)
{
  GstVloopEntryPoints *self = g_new0 (GstVloopEntryPoints, 1);
  const guint64 pass = gst_vloop_item_get_length (item, out);
  const guint64 most = gst_vloop_duration_to_frames (out, span);
  const guint n = pass > 0 ? MIN (pass, most) : most;

  self->item = gst_vloop_item_ref (item);
  if (n == 0)
    return self;

  self->n_thumbnails = n + 1;
  self->thumbnails = gst_vloop_item_preview (item, out, 0, n + 1, cancellable);
  for (guint i = 0; i < n; i++)
    self->step += gst_vloop_thumbnail_compare (
        &self->thumbnails[i], &self->thumbnails[i + 1]);
  self->step /= n;
  return self;
}

void
gst_vloop_entry_points_free (GstVloopEntryPoints *self)
{
  gst_vloop_item_unref (self->item);
  g_free (self->thumbnails);
  g_free (self);
}

gint64
gst_vloop_entry_points_find (const GstVloopEntryPoints *self,
    const GstVloopThumbnail *before, const GstVloopThumbnail *last,
    guint64 *miss)
{
  *miss = 0;
  if (self->n_thumbnails == 0)
    return 0;

  const guint i = gst_vloop_thumbnails_match (
      self->thumbnails, self->n_thumbnails, before, last, 1);
  *miss = gst_vloop_thumbnail_compare (&self->thumbnails[i + 1], last);
  return i + 2;
}

gboolean
gst_vloop_entry_points_accepts (
    const GstVloopEntryPoints *self, guint64 miss, GstClockTime waited)
{
  return self->n_thumbnails == 0 || waited >= MAX_WAIT ||
      miss <= self->step +
          gst_util_uint64_scale (
              self->step, (LAST_DEMAND - 1) * waited, MAX_WAIT);
}
