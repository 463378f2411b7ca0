/* Finds the way through the slots of a playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "place.h"

void
vloop_place_set (VloopPlace *self, const VloopPlaylist *playlist, gint index)
{
  g_autoptr (VloopItem) before = self->item;
  VloopItem *item = vloop_playlist_get_item (playlist, index);

  *self = (VloopPlace){ item ? vloop_item_ref (item) : NULL, index };
}

void
vloop_place_find (VloopPlace *self, const VloopPlaylist *playlist)
{
  if (self->item == NULL ||
      vloop_playlist_get_item (playlist, self->index) == self->item)
    return;
  for (gint i = 0; i < (gint) playlist->slots->len; i++) {
    if (vloop_playlist_get_item (playlist, i) == self->item) {
      self->index = i;
      return;
    }
  }
  g_clear_pointer (&self->item, vloop_item_unref);
  self->index--;
}

gint
vloop_place_step (const VloopPlaylist *playlist, gint index, gint n_steps)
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
vloop_place_at_time (VloopPlaylist *playlist, GstClockTime time,
    GstClockTime *start, GstClockTime *end)
{
  const gint n = (gint) playlist->slots->len;
  GstClockTime round = 0;

  /* An unusable slot keeps its time and is filled by the next, so that a screen
   * that lacks one file is in step for the others. */
  for (gint i = 0; i < n; i++)
    round += MIN (vloop_playlist_get_time (playlist, i), G_MAXINT64 - round);
  round = MAX (round, 1);
  vloop_playlist_shuffle (playlist, (guint32) (time / round), VLOOP_NO_SLOT);

  *start = *end = time - time % round;
  for (gint i = 0; i < n; i++) {
    *start = *end;
    *end += MIN (vloop_playlist_get_time (playlist, i), G_MAXINT64 - *end);
    if (time < *end)
      return vloop_place_step (playlist, i - 1, 1);
  }
  return VLOOP_NO_SLOT;
}

gint
vloop_place_by_name (const VloopPlaylist *playlist, const gchar *name)
{
  guint64 number;

  if (g_ascii_string_to_unsigned (
          name, 10, 1, MAX (playlist->slots->len, 1), &number, NULL) &&
      playlist->slots->len > 0)
    return (gint) number - 1;
  for (gint i = 0; i < (gint) playlist->slots->len; i++) {
    const VloopItem *item = vloop_playlist_get_item (playlist, i);
    g_autofree gchar *base = g_path_get_basename (item->name);

    if (g_str_equal (name, item->name) || g_str_equal (name, base))
      return i;
  }
  return VLOOP_NO_SLOT;
}
