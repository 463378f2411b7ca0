/* The items that the sources stand for, kept up to date.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "playlist.h"

#include <errno.h>
#include <gio/gio.h>
#include <gst/vloop/base/i18n.h>
#include <stdio.h>
#include <unistd.h>

#include "../cli/failure.h"
#include "locate.h"
#include "log.h"
#include "m3u.h"

/* Folders are polled, not watched: no event comes for a change on a network
 * share, or for a stick that is mounted in the folder's place. */

typedef struct
{
  gchar *location;
  gboolean is_folder;
  /* Of a playlist. */
  GArray *entries;
  gchar *read_stamp, *seen_stamp;
} Source;

static const gchar *const playlist_endings[] = { ".m3u", ".m3u8", NULL };
/* What downloaders, editors and file managers leave about. */
static const gchar *const ignored_endings[] = { "~", ".!qb", ".crdownload",
  ".db", ".download", ".filepart", ".ini", ".m3u", ".m3u8", ".part", ".partial",
  ".tmp", ".txt", ".vloop", NULL };

static gboolean
has_ending (const gchar *name, const gchar *const *endings)
{
  g_autofree gchar *lower = g_ascii_strdown (name, -1);

  while (*endings != NULL && !g_str_has_suffix (lower, *endings))
    endings++;
  return *endings != NULL;
}

static gboolean
read_playlist (Source *source, GError **error)
{
  g_autofree guint8 *data = g_malloc (VLOOP_M3U_MAX_BYTES + 1);
  g_autoptr (GError) cause = NULL;

  g_free (source->read_stamp);
  source->read_stamp = vloop_stamp (source->location);
  if (!vloop_check_file (source->location, error))
    return FALSE;

  FILE *file = fopen (source->location, "rbe");
  const gsize size = file ? fread (data, 1, VLOOP_M3U_MAX_BYTES + 1, file) : 0;
  const gint reason = file == NULL || ferror (file) ? errno : 0;
  if (file != NULL)
    fclose (file);
  if (reason != 0)
    return vloop_fail (
        error, source->location, _ ("Cannot read: %s."), g_strerror (reason));

  GArray *entries = vloop_m3u_parse (data, size, &cause);
  if (entries == NULL)
    return vloop_fail (error, source->location, "%s", cause->message);
  g_clear_pointer (&source->entries, g_array_unref);
  source->entries = entries;
  return TRUE;
}

/* It is read once it has stayed the same from one scan to the next. */
static void
refresh_playlist (Source *source)
{
  g_autofree gchar *before = source->seen_stamp;
  g_autoptr (GError) error = NULL;

  source->seen_stamp = vloop_stamp (source->location);
  if (g_strcmp0 (before, source->seen_stamp) == 0 &&
      !g_str_equal (source->seen_stamp, source->read_stamp) &&
      !read_playlist (source, &error))
    vloop_log_warning ("%s", error->message);
}

static void
add_item (VloopPlaylist *self, GHashTable *before, const gchar *location,
    GstClockTime time)
{
  VloopItem *item = g_hash_table_lookup (self->items, location);

  if (item == NULL) {
    item = g_hash_table_lookup (before, location);
    item = item && !vloop_item_has_changed (item) ? vloop_item_ref (item)
                                                  : vloop_item_new (location);
    g_hash_table_insert (self->items, item->source, item);
  }

  item->options = self->options;

  const VloopSlot slot = { item, time > 0 ? time : self->options->item_time };
  g_array_append_val (self->slots, slot);
}

/* Numbers count as such. No locale has a say, so that all screens agree. */
static gint
compare_names (gconstpointer first, gconstpointer second)
{
  const gchar *a = *(gchar *const *) first, *b = *(gchar *const *) second;
  g_autofree gchar *lower_a = g_ascii_strdown (a, -1);
  g_autofree gchar *lower_b = g_ascii_strdown (b, -1);
  const gint order = strverscmp (lower_a, lower_b);

  return order != 0 ? order : strcmp (a, b);
}

static void
add_folder (VloopPlaylist *self, GHashTable *before, const gchar *folder,
    GstClockTime time)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  const gchar *name;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);

    if (*name != '.' && *name != '~' && !has_ending (name, ignored_endings) &&
        g_file_test (path, G_FILE_TEST_IS_REGULAR))
      g_ptr_array_add (paths, g_steal_pointer (&path));
  }
  g_ptr_array_sort (paths, compare_names);
  for (guint i = 0; i < paths->len; i++)
    add_item (self, before, paths->pdata[i], time);
}

static void
add_playlist (VloopPlaylist *self, GHashTable *before, Source *source)
{
  g_autofree gchar *folder = g_path_get_dirname (source->location);

  refresh_playlist (source);
  for (guint i = 0; i < source->entries->len; i++) {
    const VloopM3uEntry *entry = &g_array_index (
        source->entries, VloopM3uEntry, i);
    g_autofree gchar *location = vloop_locate (entry->location, folder);

    if (g_file_test (location, G_FILE_TEST_IS_DIR))
      add_folder (self, before, location, entry->time);
    else
      add_item (self, before, location, entry->time);
  }
}

static GHashTable *
new_item_table (void)
{
  return g_hash_table_new_full (
      g_str_hash, g_str_equal, NULL, (GDestroyNotify) vloop_item_unref);
}

void
vloop_playlist_scan (VloopPlaylist *self)
{
  g_autoptr (GHashTable) before = self->items;

  self->items = new_item_table ();
  g_array_set_size (self->slots, 0);
  for (guint i = 0; i < self->sources->len; i++) {
    Source *source = &g_array_index (self->sources, Source, i);

    if (source->entries != NULL)
      add_playlist (self, before, source);
    else if (source->is_folder)
      add_folder (self, before, source->location, 0);
    else
      add_item (self, before, source->location, 0);
  }
}

static gboolean
open_source (
    VloopPlaylist *self, Source *source, const gchar *given, GError **error)
{
  g_autofree gchar *local = g_filename_from_uri (given, NULL, NULL);

  source->location = local == NULL && vloop_is_uri (given)
      ? g_strdup (given)
      : g_canonicalize_filename (local ? local : given, NULL);

  g_autoptr (VloopItem) item = vloop_item_new (source->location);
  self->can_grow |= item->kind == VLOOP_ITEM_CAMERA;
  if (item->kind == VLOOP_ITEM_CAMERA || item->kind == VLOOP_ITEM_URI)
    return TRUE;
  if (access (source->location, R_OK) != 0)
    return vloop_fail (
        error, given, _ ("Cannot read: %s."), g_strerror (errno));

  source->is_folder = g_file_test (source->location, G_FILE_TEST_IS_DIR);
  if (source->is_folder || has_ending (source->location, playlist_endings)) {
    self->can_grow = self->has_many = TRUE;
    return source->is_folder || read_playlist (source, error);
  }
  item->is_complete = TRUE;
  g_hash_table_replace (self->items, item->source, vloop_item_ref (item));
  return TRUE;
}

static void
clear_source (gpointer data)
{
  Source *source = data;

  g_free (source->location);
  g_free (source->read_stamp);
  g_free (source->seen_stamp);
  g_clear_pointer (&source->entries, g_array_unref);
}

VloopPlaylist *
vloop_playlist_new (const VloopPlayerOptions *options, GError **error)
{
  gchar **sources = options->sources;
  VloopPlaylist *self = g_new (VloopPlaylist, 1);

  *self =
      (VloopPlaylist){ .sources = g_array_new (FALSE, TRUE, sizeof (Source)),
        .slots = g_array_new (FALSE, FALSE, sizeof (VloopSlot)),
        .items = new_item_table (),
        .has_many = g_strv_length (sources) > 1,
        .options = options };
  g_array_set_clear_func (self->sources, clear_source);
  g_array_set_size (self->sources, g_strv_length (sources));
  for (guint i = 0; sources[i] != NULL; i++) {
    if (!open_source (self, &g_array_index (self->sources, Source, i),
            sources[i], error)) {
      vloop_playlist_free (self);
      return NULL;
    }
  }
  vloop_playlist_scan (self);
  return self;
}

void
vloop_playlist_free (VloopPlaylist *self)
{
  g_array_unref (self->sources);
  g_array_unref (self->slots);
  g_hash_table_unref (self->items);
  g_free (self);
}

VloopItem *
vloop_playlist_get_item (const VloopPlaylist *self, gint index)
{
  return index >= 0 && index < (gint) self->slots->len
      ? vloop_playlist_get_slot (self, index)->item
      : NULL;
}
