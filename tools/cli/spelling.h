/* Tells a mistyped word from a different one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Whether @typed is the lower-case @word but for one slip, or two in a long
 * word: a letter added, dropped, changed or swapped with the next. */
gboolean vloop_is_misspelling (const gchar *typed, const gchar *word);
