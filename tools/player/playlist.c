/* The items that the sources stand for, kept up to date.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "playlist.h"

#include <errno.h>
#include <gio/gio.h>
#include <gst/vloop/base/i18n.h>
#include <unistd.h>

#include "../cli/failure.h"
#include "list/list.h"
#include "locate.h"
#include "../cli/log.h"
#include "watched.h"

/* Folders are polled, not watched: no event comes for a change on a network
 * share, or for a stick that is mounted in the folder's place. */

#define NO_FIRST G_MAXUINT
/* Media players note a clip's own length in a list, in whole seconds. */
#define SAME_LENGTH GST_SECOND

typedef struct
{
  gchar *location;
  gboolean is_folder;
  VloopList *list; /* If it is a playlist. */
  VloopWatched file;
} Source;

typedef struct
{
  VloopPlaylist *playlist;
  GHashTable *before; /* The items of the last scan; %NULL in the first. */
  GDateTime *now;
  GHashTable *repeats; /* How often a plain item has come again so far. */
  const VloopItem *shown;
  gboolean is_doubtful; /* What is shown may only be out of reach. */
} Scan;

/* Notepad adds the last ending unasked. */
static const gchar *const playlist_endings[] = { ".m3u", ".m3u8", ".pls",
  ".xspf", ".m3u.txt", ".m3u8.txt", ".pls.txt", ".xspf.txt", NULL };
/* What downloaders, editors and file managers leave about, and our own files.
 */
static const gchar *const ignored_endings[] = { "~", ".!qb", ".crdownload",
  ".db", ".download", ".filepart", VLOOP_SETTINGS_SUFFIX, ".json", ".part",
  ".partial", ".tmp", ".txt", ".vloop", NULL };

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
  g_autoptr (GBytes)
      bytes = vloop_watched_read (&source->file, source->location, error);
  g_autofree gchar *name = g_filename_display_name (source->location);
  g_autoptr (GError) cause = NULL;

  if (bytes == NULL)
    return FALSE;

  VloopList *list = vloop_list_parse (
      g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), &cause);
  if (list == NULL)
    return vloop_fail (error, source->location, "%s", cause->message);
  for (guint i = 0; i < list->problems->len; i++)
    vloop_log_warning (
        "%s: %s", name, (const gchar *) list->problems->pdata[i]);
  g_clear_pointer (&source->list, vloop_list_free);
  source->list = list;
  return TRUE;
}

/* @entry has its time and settings, and is from the playlist at @list; or both
 * are %NULL. */
static VloopItem *
add_item (Scan *scan, const gchar *location, const VloopListEntry *entry,
    const gchar *list)
{
  VloopPlaylist *self = scan->playlist;
  g_autofree gchar *beside = g_strconcat (
      location, VLOOP_SETTINGS_SUFFIX, NULL);
  g_autofree gchar *stamp = vloop_stamp (beside);
  const gchar *settings = entry ? entry->settings : NULL;
  g_autofree gchar *key = g_strjoin ("\n", location, stamp, settings, NULL);
  VloopItem *item = g_hash_table_lookup (self->items, key);

  /* A change to the item on show is none, so its second turn would be lost. */
  if (item != NULL && item->kind != VLOOP_ITEM_CAMERA &&
      item->options->mode == VLOOP_MODE_PLAIN) {
    g_autofree gchar *first_key = key;
    const guint n =
        GPOINTER_TO_UINT (g_hash_table_lookup (scan->repeats, item)) + 1;

    g_hash_table_insert (scan->repeats, item, GUINT_TO_POINTER (n));
    key = g_strdup_printf ("%u\n%s", n, first_key);
    item = NULL;
  }
  if (item == NULL) {
    item = scan->before ? g_hash_table_lookup (scan->before, key) : NULL;
    if (item != NULL && !vloop_item_has_changed (item)) {
      vloop_item_ref (item);
    } else {
      item = vloop_item_new (location);
      vloop_item_configure (
          item, self->options, settings, list, entry ? entry->line : 0);
    }
    g_hash_table_insert (self->items, g_steal_pointer (&key), item);
  }

  const VloopSlot slot = { item,
    item->time > 0 || entry == NULL ? item->time : entry->time,
    self->slots->len };
  if (item->hours == NULL || vloop_hours_include (item->hours, scan->now))
    g_array_append_val (self->slots, slot);
  else
    g_ptr_array_add (self->resting, item);
  return item;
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
add_folder (Scan *scan, const gchar *folder, const VloopListEntry *entry,
    const gchar *list)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  const gchar *name;

  scan->is_doubtful |= dir == NULL && scan->shown != NULL &&
      g_str_has_prefix (scan->shown->source, folder);
  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);

    if (*name != '.' && *name != '~' && !has_ending (name, ignored_endings) &&
        !has_ending (name, playlist_endings) &&
        g_file_test (path, G_FILE_TEST_IS_REGULAR))
      g_ptr_array_add (paths, g_steal_pointer (&path));
  }
  g_ptr_array_sort (paths, compare_names);
  for (guint i = 0; i < paths->len; i++)
    add_item (scan, paths->pdata[i], entry, list);
}

static void
add_playlist (Scan *scan, Source *source)
{
  g_autofree gchar *folder = g_path_get_dirname (source->location);
  g_autoptr (GError) error = NULL;

  if (vloop_watched_poll (&source->file, source->location) &&
      !read_playlist (source, &error))
    vloop_log_warning ("%s", error->message);
  for (guint i = 0; i < source->list->entries->len; i++) {
    const VloopListEntry *entry = &g_array_index (
        source->list->entries, VloopListEntry, i);
    g_autofree gchar *location = vloop_locate (entry->location, folder);

    if (g_file_test (location, G_FILE_TEST_IS_DIR))
      add_folder (scan, location, entry, source->location);
    else
      add_item (scan, location, entry, source->location);
  }
}

/* A file that was named at the start is not waited for. */
static void
add_named (Scan *scan, const gchar *location, const VloopListEntry *entry)
{
  add_item (scan, location, entry, location)->is_complete |= scan->before ==
      NULL;
}

/* And not just out of reach, with its whole folder. */
static gboolean
is_deleted (const VloopItem *item)
{
  if (item->path == NULL || access (item->path, F_OK) == 0 || errno != ENOENT)
    return FALSE;

  g_autofree gchar *folder = g_path_get_dirname (item->path);
  return access (folder, R_OK) == 0;
}

/* @shown stays while its file is being replaced, or fails. */
static gboolean
has_anything (const Scan *scan, const VloopItem *shown)
{
  gboolean has_any = scan->is_doubtful && shown != NULL;

  for (gint i = 0; !has_any && i < (gint) scan->playlist->slots->len; i++) {
    VloopItem *item = vloop_playlist_get_item (scan->playlist, i);

    has_any = vloop_item_is_usable (item) ||
        (shown != NULL ? g_str_equal (item->source, shown->source) &&
                    !is_deleted (item)
                       : item->n_failures == 0);
  }
  return has_any;
}

static void
add_fallback (Scan *scan)
{
  const VloopPlayerOptions *options = scan->playlist->options;
  g_autofree gchar *path = g_canonicalize_filename (options->fallback, NULL);
  const gboolean is_wide = options->mode == VLOOP_MODE_PANORAMA ||
      options->mode == VLOOP_MODE_VIEWS;

  add_named (scan, path,
      &(VloopListEntry){ .settings = is_wide ? (gchar *) "mode=loop" : NULL });
}

static guint32
get_rank (const VloopPlaylist *self, const VloopSlot *slot)
{
  guint32 x = self->seed * 0x9e3779b9u + slot->number;

  /* Each bit of the result then depends on all of them. */
  for (guint i = 0; i < 3; i++)
    x = (x ^ x >> 16) * 0x45d9f3bu;
  return slot->number == self->first ? 0 : x | 1;
}

static gint
compare_ranks (gconstpointer a, gconstpointer b, gpointer self)
{
  return (get_rank (self, a) > get_rank (self, b)) -
      (get_rank (self, a) < get_rank (self, b));
}

static void
sort_slots (VloopPlaylist *self)
{
  if (self->options->shuffles)
    g_array_sort_with_data (self->slots, compare_ranks, self);
}

void
vloop_playlist_shuffle (VloopPlaylist *self, guint32 seed, gint first)
{
  self->seed = seed;
  self->first = first >= 0 ? vloop_playlist_get_slot (self, first)->number
                           : NO_FIRST;
  sort_slots (self);
}

void
vloop_playlist_scan (
    VloopPlaylist *self, const VloopItem *shown, gboolean is_playing)
{
  g_autoptr (GHashTable) before = self->items;
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autoptr (GHashTable) repeats = g_hash_table_new (NULL, NULL);
  Scan scan = { self, before, now, repeats, shown, FALSE };

  self->items = g_hash_table_new_full (
      g_str_hash, g_str_equal, g_free, (GDestroyNotify) vloop_item_unref);
  g_array_set_size (self->slots, 0);
  g_ptr_array_set_size (self->resting, 0);
  for (guint i = 0; i < self->sources->len; i++) {
    Source *source = &g_array_index (self->sources, Source, i);

    if (source->list != NULL)
      add_playlist (&scan, source);
    else if (source->is_folder)
      add_folder (&scan, source->location, NULL, NULL);
    else
      add_named (&scan, source->location, NULL);
  }
  sort_slots (self);
  if (self->options->fallback != NULL &&
      !has_anything (&scan, is_playing ? shown : NULL))
    add_fallback (&scan);
  self->is_empty = !has_anything (&scan, shown);
}

static void
forgive (gpointer key, gpointer item, gpointer data)
{
  vloop_item_forgive (item);
}

void
vloop_playlist_reload (VloopPlaylist *self)
{
  g_hash_table_foreach (self->items, forgive, NULL);
  for (guint i = 0; i < self->sources->len; i++) {
    Source *source = &g_array_index (self->sources, Source, i);
    g_autoptr (GError) error = NULL;

    if (source->list != NULL && !read_playlist (source, &error))
      vloop_log_warning ("%s", error->message);
  }
}

static gboolean
check_readable (const gchar *path, const gchar *given, GError **error)
{
  return access (path, R_OK) == 0 ||
      vloop_fail (error, given, _ ("Cannot read: %s."), g_strerror (errno));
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
  if (!check_readable (source->location, given, error))
    return FALSE;

  source->is_folder = g_file_test (source->location, G_FILE_TEST_IS_DIR);
  if (!source->is_folder && !has_ending (source->location, playlist_endings))
    return TRUE;
  self->can_grow = self->has_many = TRUE;
  return source->is_folder || read_playlist (source, error);
}

static void
clear_source (gpointer data)
{
  Source *source = data;

  g_free (source->location);
  vloop_watched_clear (&source->file);
  g_clear_pointer (&source->list, vloop_list_free);
}

VloopPlaylist *
vloop_playlist_new (const VloopPlayerOptions *options, GError **error)
{
  gchar **sources = options->sources;
  VloopPlaylist *self = g_new (VloopPlaylist, 1);

  *self = (VloopPlaylist){ .options = options,
    .sources = g_array_new (FALSE, TRUE, sizeof (Source)),
    .slots = g_array_new (FALSE, FALSE, sizeof (VloopSlot)),
    .resting = g_ptr_array_new (),
    .has_many = g_strv_length (sources) > 1 || options->fallback != NULL,
    .can_grow = options->fallback != NULL,
    .seed = g_random_int (),
    .first = NO_FIRST };
  g_array_set_clear_func (self->sources, clear_source);
  g_array_set_size (self->sources, g_strv_length (sources));

  gboolean is_ok = options->fallback == NULL ||
      check_readable (options->fallback, options->fallback, error);
  for (guint i = 0; is_ok && sources[i] != NULL; i++)
    is_ok = open_source (
        self, &g_array_index (self->sources, Source, i), sources[i], error);
  if (!is_ok)
    g_clear_pointer (&self, vloop_playlist_free);
  return self;
}

void
vloop_playlist_free (VloopPlaylist *self)
{
  g_array_unref (self->sources);
  g_array_unref (self->slots);
  g_ptr_array_unref (self->resting);
  g_clear_pointer (&self->items, g_hash_table_unref);
  g_free (self);
}

VloopItem *
vloop_playlist_get_item (const VloopPlaylist *self, gint index)
{
  return index >= 0 && index < (gint) self->slots->len
      ? vloop_playlist_get_slot (self, index)->item
      : NULL;
}

gboolean
vloop_playlist_plays_once (const VloopPlaylist *self, gint index)
{
  const VloopSlot *slot = vloop_playlist_get_slot (self, index);

  if (slot->item->options->mode != VLOOP_MODE_PLAIN || slot->item->time > 0)
    return FALSE;
  /* In a list of loops, --time is meant for those. */
  if (slot->time == 0)
    return self->options->mode != VLOOP_MODE_PLAIN ||
        !self->options->has_item_time;

  const GstClockTime duration = vloop_item_get_duration (slot->item);
  return GST_CLOCK_TIME_IS_VALID (duration) &&
      ABS (GST_CLOCK_DIFF (duration, slot->time)) < SAME_LENGTH;
}

GstClockTime
vloop_playlist_get_time (const VloopPlaylist *self, gint index)
{
  const VloopSlot *slot = vloop_playlist_get_slot (self, index);
  const GstClockTime duration = vloop_playlist_plays_once (self, index)
      ? vloop_item_get_duration (slot->item)
      : GST_CLOCK_TIME_NONE;

  if (GST_CLOCK_TIME_IS_VALID (duration))
    return duration - MIN (self->options->dissolve, duration / 2);
  return slot->time > 0 ? slot->time : self->options->item_time;
}
