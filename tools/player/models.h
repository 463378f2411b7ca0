/* Hands on the properties that options have set on a model.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

/* Sets on @element each property of @model that is not at its default. */
void vloop_model_copy (GstVloopSession *model, GstElement *element);

/* Appends the same to a URI, each as "name=value&". If @only is not %NULL, it
 * lists those that are wanted. */
void vloop_model_append (
    GstVloopSession *model, const gchar *const *only, GString *uri);

void vloop_uri_append (GString *uri, const gchar *name, const gchar *value);
