/* Fuzzes the reader of playlists. It looks for none of the files.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../tools/player/m3u.h"

#include "fuzz.h"

void
fuzz_set_up (void)
{
}

void
fuzz_try (const guint8 *data, gsize size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) entries = vloop_m3u_parse (data, size, &error);

  fuzz_check_outcome (entries != NULL, error);
  for (guint i = 0; entries != NULL && i < entries->len; i++) {
    const VloopM3uEntry *entry = &g_array_index (entries, VloopM3uEntry, i);

    g_assert_true (*entry->location != '\0' && *entry->location != '#');
    g_assert_null (strpbrk (entry->location, "\r\n"));
    g_assert_cmpuint (entry->time, <=, G_MAXINT64);
  }
}
