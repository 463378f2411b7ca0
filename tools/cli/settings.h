/* The options that stand for an element's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

typedef struct _VloopSettings VloopSettings;

/* @element must outlive the result. */
VloopSettings *vloop_settings_new (GstElement *element);
void vloop_settings_free (VloopSettings *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopSettings, vloop_settings_free)

/* Offers each option whose property the element has, but for those in @omitted,
 * which may be %NULL. @self must outlive @context. */
void vloop_settings_add_options (
    VloopSettings *self, const gchar *const *omitted, GOptionContext *context);

/* Sets the parsed values on the element. Malformed or contradictory ones are a
 * usage error. */
gboolean vloop_settings_apply (VloopSettings *self, GError **error);

/* Adds the options as they were given, but for those in @omitted. */
void vloop_settings_repeat_options (
    const VloopSettings *self, const gchar *const *omitted, GStrvBuilder *args);

/* Rewrites an element's message to speak of options, not of properties. */
gchar *vloop_settings_reword (const gchar *message);
