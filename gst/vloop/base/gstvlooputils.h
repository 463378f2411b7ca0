/* The boilerplate of an element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/properties.h>
#include <gst/vloop/model/clip-private.h>

G_BEGIN_DECLS

#define GST_VLOOP_AUTHOR "The gst-vloop authors"

/* Posts a library error as an element error. */
void gst_vloop_post_error (GstElement *element, const GError *error);

/* Registers the type on the first call. @type is static and starts as 0. */
GType gst_vloop_register_enum (
    gsize *type, const gchar *name, const GEnumValue *values);

G_END_DECLS
