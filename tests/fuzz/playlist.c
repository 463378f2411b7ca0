/* Fuzzes the readers of playlists and hours. It looks for none of the files.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../tools/player/list/hours.h"
#include "../../tools/player/list/list.h"

#include "fuzz.h"

void
fuzz_set_up (void)
{
}

void
fuzz_try (const guint8 *data, gsize size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (VloopList) list = vloop_list_parse (data, size, &error);
  g_autoptr (VloopHours) hours = vloop_hours_new ();
  g_autoptr (GDateTime) now = g_date_time_new_utc (2028, 2, 29, 12, 0, 0);
  g_autofree gchar *text = fuzz_get_text (data, size);

  if (vloop_hours_add (hours, text, NULL))
    vloop_hours_include (hours, now);
  else
    g_assert_true (vloop_hours_include (hours, now));

  fuzz_check_outcome (list != NULL, error);
  for (guint i = 0; list != NULL && i < list->entries->len; i++) {
    const VloopListEntry *entry = &g_array_index (
        list->entries, VloopListEntry, i);

    g_assert_true (*entry->location != '\0');
    g_assert_cmpuint (entry->time, <=, G_MAXINT64);
  }
}
