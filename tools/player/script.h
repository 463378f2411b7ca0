/* Says how an item is to be played.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <json-glib/json-glib.h>

#include "player-options.h"

/* One of @uri and @clips is set, unless the item is a camera. */
typedef struct
{
  gchar *uri; /* For videotexturesrc. */
  gchar **clips; /* For an element like the options' model. */
  gchar *plan; /* Where that may keep its plan, or %NULL. */
  gboolean is_cached; /* It was solved beforehand. */
  gint width, height; /* 0 if not known. */
  gdouble rate; /* Likewise. */
} VloopScript;

void vloop_script_clear (VloopScript *script);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (VloopScript, vloop_script_clear)

/* For the local file @video, as it is. */
void vloop_script_set_plain (
    VloopScript *script, const VloopPlayerOptions *options, const gchar *video);

/* Below, @result is what the child printed when it solved the item, or %NULL.
 */

/* For the file @video, which is solved unless there is a @plan for it. */
void vloop_script_set_clip (VloopScript *script,
    const VloopPlayerOptions *options, const gchar *video, const gchar *plan,
    JsonObject *result);

/* Fails if there is too little memory to play it. */
gboolean vloop_script_set_compact (VloopScript *script,
    const VloopPlayerOptions *options, const gchar *video, JsonObject *result,
    GError **error);
