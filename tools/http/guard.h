/* Decides whom a server answers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct
{
  gchar *token;
  gboolean is_loopback; /* It listens there. */
} VloopGuard;

/* Takes the headers of those names, which may be %NULL. Returns 0, or the
 * status to refuse the request with. */
guint vloop_guard_check (const VloopGuard *self, gboolean needs_token,
    const gchar *host, const gchar *origin, const gchar *authorization);

/* 128 random bits, as text. */
gchar *vloop_make_token (GError **error);
