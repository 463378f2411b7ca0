/* Translation of messages.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

#define _(text) gst_vloop_translate (text)
#define N_(text) (text)

/* Binds the text domain on first use. VLOOP_LOCALEDIR in the environment
 * names another folder of catalogues, such as the build tree's. */
const gchar *gst_vloop_translate (const gchar *text) G_GNUC_FORMAT (1);
