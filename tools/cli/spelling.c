/* Tells a mistyped word from a different one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "spelling.h"

#include <string.h>

/* Whether @n_slips or fewer turn @a into @b. */
static gboolean
is_within (const gchar *a, const gchar *b, guint n_slips)
{
  while (*a != '\0' && g_ascii_tolower (*a) == *b) {
    a++;
    b++;
  }
  if (*a == '\0' || *b == '\0')
    return strlen (a) + strlen (b) <= n_slips;
  if (n_slips-- == 0)
    return FALSE;
  return is_within (a + 1, b, n_slips) || is_within (a, b + 1, n_slips) ||
      is_within (a + 1, b + 1, n_slips) ||
      (a[0] == b[1] && a[1] == b[0] && is_within (a + 2, b + 2, n_slips));
}

gboolean
vloop_is_misspelling (const gchar *typed, const gchar *word)
{
  return is_within (typed, word, strlen (word) > 5 ? 2 : 1);
}
