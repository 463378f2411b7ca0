/* The boilerplate of an element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session/session-private.h>

G_BEGIN_DECLS

#define GST_VLOOP_AUTHOR "The gst-vloop authors"

/* A session whose warnings, reports and changes of property are @element's. */
GstVloopSession *gst_vloop_element_new_session (
    GstElement *element, GType type);

/* Posts an @error that is in one of GStreamer's domains. */
void gst_vloop_post (
    GstElement *element, GstMessageType type, const GError *error);

/* Posts a library error as an element error. */
void gst_vloop_post_error (GstElement *element, const GError *error);

G_END_DECLS
