/* Finds out the size, rate and length of a local file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

/* Each is 0 if it is not known. A single picture has only a size. */
typedef struct
{
  gint width, height;
  gdouble rate;
  GstClockTime duration; /* As the file states it. */
} VloopProbe;

/* Decodes one frame of @path, as the settings of @model would have it read. */
VloopProbe vloop_probe (const gchar *path, GstVloopSession *model);
