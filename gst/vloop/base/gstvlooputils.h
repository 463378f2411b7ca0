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

/* Asks the solver downstream to choose the start and the stop of @params. Both
 * arguments are borrowed until the query has returned. */
GstQuery *gst_vloop_query_new_window (
    GstVloopDecoderParams *params, GCancellable *cancellable);
/* Returns %FALSE if @query is another. */
gboolean gst_vloop_query_answer_window (
    GstQuery *query, GstVloopSession *session);

G_END_DECLS
