/* Noticing that play is about to show a stretch for the third time in a row.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "repeats.h"

#include <string.h>

void
gst_vloop_repeats_add (GstVloopRepeats *self, const GstVloopLink *link)
{
  memmove (self->links + 1, self->links, sizeof self->links - sizeof *link);
  self->links[0] = *link;
  self->n = MIN (self->n + 1, (gint) G_N_ELEMENTS (self->links));
}

/* A stretch that takes a cycle of jumps needs none to get into its first round.
 * So the third round is all but certain once the cycle is taken twice. */
gfloat
gst_vloop_repeats_rate (const GstVloopRepeats *self, const GstVloopLink *link)
{
  for (gint cycle = 1; cycle <= GST_VLOOP_MAX_CYCLE && 2 * cycle - 1 <= self->n;
       cycle++) {
    gboolean repeats = gst_vloop_links_are_alike (
        link, &self->links[cycle - 1]);

    for (gint i = 0; repeats && i < cycle - 1; i++)
      repeats = gst_vloop_links_are_alike (
          &self->links[i], &self->links[i + cycle]);
    if (repeats)
      return 1.0f / cycle;
  }
  return 0;
}
