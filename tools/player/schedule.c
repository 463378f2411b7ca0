/* Which item comes when.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "schedule.h"

void
vloop_place_set (VloopPlace *place, const VloopPlaylist *playlist, gint index)
{
  g_autoptr (VloopItem) before = place->item;
  VloopItem *item = vloop_playlist_get_item (playlist, index);

  *place = (VloopPlace){ item ? vloop_item_ref (item) : NULL, index };
}

gboolean
vloop_place_find (VloopPlace *place, const VloopPlaylist *playlist)
{
  if (place->item == NULL)
    return FALSE;
  if (vloop_playlist_get_item (playlist, place->index) == place->item)
    return TRUE;
  for (gint i = 0; vloop_playlist_get_item (playlist, i) != NULL; i++) {
    if (vloop_playlist_get_item (playlist, i) == place->item) {
      place->index = i;
      return TRUE;
    }
  }
  g_clear_pointer (&place->item, vloop_item_unref);
  place->index--;
  return FALSE;
}

gint
vloop_schedule_step (const VloopPlaylist *playlist, gint index, gint n_steps)
{
  const gint n = (gint) playlist->slots->len;
  const gint step = n_steps < 0 ? n - 1 : 1;
  gint n_left = ABS (n_steps), n_passed = 0;

  index = MIN (index, n - 1);
  while (n_left > 0 && n_passed++ < n) {
    index = (index + step + n) % n;
    if (vloop_item_is_usable (vloop_playlist_get_item (playlist, index))) {
      n_left--;
      n_passed = 0;
    }
  }
  return n_left > 0 ? VLOOP_NO_SLOT : index;
}

gint
vloop_schedule_at (const VloopPlaylist *playlist, GstClockTime time)
{
  const guint n = playlist->slots->len;
  GstClockTime round = 0;

  /* An unusable slot keeps its time and is filled by the next, so that a screen
   * that lacks one file is in step for the others. */
  for (guint i = 0; i < n; i++)
    round += MIN (
        vloop_playlist_get_slot (playlist, i)->time, G_MAXUINT64 - round);
  time %= MAX (round, 1);
  for (guint i = 0; i < n; i++) {
    if (time < vloop_playlist_get_slot (playlist, i)->time)
      return vloop_schedule_step (playlist, (gint) i - 1, 1);
    time -= vloop_playlist_get_slot (playlist, i)->time;
  }
  return VLOOP_NO_SLOT;
}
