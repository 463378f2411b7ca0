/* Finds ghosts and torn figures in a finished loop, from its frames alone.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/image.h>

typedef enum
{
  /* Something fades in or out, or is seen twice. */
  GST_VLOOP_FAULT_GHOST,
  /* Something pops in or out, or is cut off where nothing hides it. */
  GST_VLOOP_FAULT_TEAR,
} GstVloopFaultKind;

typedef struct
{
  GstVloopFaultKind kind;
  guint frame;
  gdouble left, top, right, bottom; /* In shares of the picture's sides. */
  guint strength; /* Grows with the number of patches that show it. */
} GstVloopFault;

typedef struct _GstVloopFaultFinder GstVloopFaultFinder;

/* For frames of about 320 pixels, of which it keeps up to 720. */
GstVloopFaultFinder *gst_vloop_fault_finder_new (gint width, gint height);
void gst_vloop_fault_finder_free (GstVloopFaultFinder *finder);

void gst_vloop_fault_finder_add (
    GstVloopFaultFinder *finder, const GstVloopImage *luma);

/* Once, after the last frame. An array of #GstVloopFault, the plainest first.
 */
GArray *gst_vloop_fault_finder_finish (GstVloopFaultFinder *finder);
