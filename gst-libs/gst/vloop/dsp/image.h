/* A view of one 8-bit plane.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Owns nothing. */
typedef struct
{
  const guint8 *data;
  gint width, height;
  gint stride;
} GstVloopImage;
