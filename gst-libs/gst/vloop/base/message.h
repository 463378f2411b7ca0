/* Error messages for the user.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <gst/vloop/error.h>

/* g_set_error(), but it returns %FALSE. */
gboolean gst_vloop_fail_in (GError **error, GQuark domain, gint code,
    const gchar *format, ...) G_GNUC_PRINTF (4, 5);

#define gst_vloop_fail(error, ...) \
  gst_vloop_fail_in (error, GST_VLOOP_ERROR, __VA_ARGS__)

/* Adds a sentence to @error, which is set unless it is %NULL. */
void gst_vloop_error_append (GError **error, const gchar *sentence);

/* The error of an error, warning or info @message. Where its text is one of
 * GStreamer's general ones, it is replaced by one that gives the cause. */
GError *gst_vloop_message_get_error (GstMessage *message);
