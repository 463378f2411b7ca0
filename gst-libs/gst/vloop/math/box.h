/* A rectangle of whole pixels or cells.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* @right and @bottom are just outside. */
typedef struct
{
  gint left, top, right, bottom;
} GstVloopBox;
