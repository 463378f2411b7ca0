/* The options that stand for a session's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

typedef struct _VloopSettings VloopSettings;

/* For a list of omitted options. */
#define VLOOP_TIMING_OPTIONS "duration", "speed", "rate", "pause"

/* @session must outlive the result. */
VloopSettings *vloop_settings_new (GstVloopSession *session);
void vloop_settings_free (VloopSettings *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopSettings, vloop_settings_free)

/* Offers each option whose property the session has, but for those in @omitted,
 * which may be %NULL. @self must outlive @context. */
void vloop_settings_add_options (
    VloopSettings *self, const gchar *const *omitted, GOptionContext *context);

/* Only those that say how to read the input. */
void vloop_settings_add_input_options (
    VloopSettings *self, GOptionContext *context);

/* After parsing: gives --@option this @value, if it is offered and has none. */
void vloop_settings_fill (
    VloopSettings *self, const gchar *option, const gchar *value);

/* The same for all that @other was given. */
void vloop_settings_inherit (VloopSettings *self, const VloopSettings *other);

/* Sets the parsed values on the session. Malformed or contradictory ones are a
 * usage error. */
gboolean vloop_settings_apply (VloopSettings *self, GError **error);

/* Adds the options as they were given, but for those in @omitted. */
void vloop_settings_repeat_options (
    const VloopSettings *self, const gchar *const *omitted, GStrvBuilder *args);

gboolean vloop_settings_has (const VloopSettings *self, const gchar *option);

/* The --length of output that has no passes, or 0. */
GstClockTime vloop_settings_get_length (const VloopSettings *self);

/* What the library's messages are to call @property. */
const gchar *vloop_name_option (const gchar *property);
