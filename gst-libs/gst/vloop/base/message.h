/* Puts the cause into GStreamer's errors that name none.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* The error of an error, warning or info @message. Where its text is one of
 * GStreamer's general ones, it is replaced by one that gives the cause. */
GError *gst_vloop_message_get_error (GstMessage *message);
