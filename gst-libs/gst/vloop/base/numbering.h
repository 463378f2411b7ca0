/* The names of numbered images, such as frame%04d.png.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct
{
  gchar *prefix, *suffix;
  gint n_digits;
  gboolean may_be_text; /* As in 100%done.png. */
} GstVloopNumbering;

/* Returns %NULL if the last part of @pattern has no %d, %4d or %04d. Any other
 * % is text. */
GstVloopNumbering *gst_vloop_numbering_new (const gchar *pattern);
void gst_vloop_numbering_free (GstVloopNumbering *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopNumbering, gst_vloop_numbering_free)

gchar *gst_vloop_numbering_get_path (
    const GstVloopNumbering *self, gint number);

/* The number of the file with this base @name, or -1 if it is not one. */
gint gst_vloop_numbering_match (
    const GstVloopNumbering *self, const gchar *name);

/* The numbers (gint) that are taken, in no order. */
GArray *gst_vloop_numbering_list (const GstVloopNumbering *self);
