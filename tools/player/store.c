/* Gets items ready to be played, by way of the cache.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "store.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "cache.h"
#include "child.h"
#include "locate.h"
#include "../cli/log.h"
#include "poster.h"
#include "probe.h"

/* The files of an entry. A loop is kept in its compact form. */
#define RESULT "result.json"
#define LOOP "loop.mkv"
#define PLAN "plan.vloop"
#define POSTER "poster"

struct _VloopStore
{
  const VloopPlayerOptions *options;
  VloopCache cache;
  VloopPreparedFunc prepared;
  gpointer data;
  gchar *open_key, *discarded_key;

  /* Of the item that is being solved. That is done in a child process, so that
   * a decoder that crashes, hangs or leaks does not disturb playback. */
  VloopItem *item;
  gchar *key;
  VloopCacheDraft draft;
  VloopChild *child;
};

static void
add_text (GChecksum *sum, const gchar *text)
{
  g_checksum_update (sum, (const guchar *) text, strlen (text) + 1);
}

static void
add_file (GChecksum *sum, const gchar *path)
{
  g_autofree gchar *stamp = vloop_stamp (path);

  add_text (sum, path);
  add_text (sum, stamp);
}

/* The file that @property names, if @element has that and it is set. */
static void
add_image (GChecksum *sum, GstVloopSession *element, const gchar *property)
{
  g_autofree gchar *path = NULL;

  if (g_object_class_find_property (G_OBJECT_GET_CLASS (element), property))
    g_object_get (element, property, &path, NULL);
  if (path != NULL)
    add_file (sum, path);
}

static gchar *
make_key (const VloopItem *item)
{
  const VloopPlayerOptions *options = item->options;
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_SHA256);

  add_text (sum, VERSION);
  add_text (sum, options->solver ? options->solver : "");
  add_text (sum, item->source);
  add_text (sum, item->stamp);
  for (gchar **arg = options->solver_args; *arg != NULL; arg++)
    add_text (sum, *arg);
  for (gchar **view = options->views; view != NULL && *view != NULL; view++)
    add_file (sum, *view);
  add_image (sum, options->model, "mask-location");
  add_image (sum, options->model, "still-location");
  add_image (sum, options->model, "registration-mask-location");
  return g_strdup (g_checksum_get_string (sum));
}

static gboolean
uses_cache (const VloopItem *item)
{
  return !item->options->no_cache && item->options->mode != VLOOP_MODE_PLAIN;
}

/* %NULL if the item does not use the cache. */
static gchar *
get_path (const VloopStore *self, const VloopItem *item, const gchar *name)
{
  g_autofree gchar *key = make_key (item);

  return uses_cache (item) ? vloop_cache_get_path (&self->cache, key, name)
                           : NULL;
}

static gboolean
is_solved_by_child (const VloopItem *item)
{
  return uses_cache (item) && item->kind == VLOOP_ITEM_FILE &&
      !item->cannot_be_cached && item->options->mode <= VLOOP_MODE_TEXTURE &&
      vloop_check_file (item->source, NULL);
}

gboolean
vloop_store_is_ready (VloopStore *self, const VloopItem *item)
{
  g_autofree gchar *path =
      is_solved_by_child (item) ? get_path (self, item, RESULT) : NULL;

  return path == NULL || g_file_test (path, G_FILE_TEST_EXISTS);
}

/* @key is kept too, and may be %NULL. */
static void
trim (VloopStore *self, const gchar *key)
{
  const gchar *const kept[] = { self->open_key ? self->open_key : "", key,
    NULL };

  vloop_cache_trim (&self->cache, kept);
}

static void
stop_solving (VloopStore *self)
{
  g_clear_pointer (&self->child, vloop_child_free);
  vloop_cache_draft_clear (&self->draft);
  g_clear_pointer (&self->item, vloop_item_unref);
  g_clear_pointer (&self->key, g_free);
}

static void
bypass_cache (VloopItem *item, const gchar *reason)
{
  vloop_log_warning (
      _ ("%s is played without the cache. %s"), item->name, reason);
  item->cannot_be_cached = TRUE;
}

static gboolean
commit (VloopStore *self, const gchar *result, GError **error)
{
  g_autofree gchar *path = g_build_filename (self->draft.folder, RESULT, NULL);

  if (!g_file_set_contents_full (path, result, -1,
          G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600,
          error) ||
      !vloop_cache_commit (
          &self->cache, &self->draft, self->key, RESULT, error))
    return FALSE;
  trim (self, self->key);
  return TRUE;
}

/* An empty object if @text is none. */
static JsonObject *
parse_json (const gchar *text)
{
  g_autoptr (JsonNode) root = text ? json_from_string (text, NULL) : NULL;

  return root && JSON_NODE_HOLDS_OBJECT (root) ? json_node_dup_object (root)
                                               : json_object_new ();
}

static const gchar *
get_string (JsonObject *json, const gchar *name)
{
  return json_object_get_string_member_with_default (json, name, NULL);
}

static void
log_warning (JsonArray *array, guint index, JsonNode *node, gpointer unused)
{
  vloop_log_warning ("%s", json_node_get_string (node));
}

static gboolean
has_advice (JsonObject *result, const gchar *code)
{
  JsonArray *list = json_object_has_member (result, "advice")
      ? json_object_get_array_member (result, "advice")
      : NULL;

  for (guint i = 0; list != NULL && i < json_array_get_length (list); i++) {
    if (g_strcmp0 (get_string (json_array_get_object_element (list, i), "code"),
            code) == 0)
      return TRUE;
  }
  return FALSE;
}

/* An advert or a film is seldom meant to become a loop. */
static void
suggest_plain (const VloopItem *item, JsonObject *result)
{
  const gdouble used = json_object_get_double_member_with_default (
      result, "clip_duration", 0);
  const gdouble whole = json_object_has_member (result, "window_stop")
      ? (gdouble) vloop_probe (item->source, item->options->model).duration /
          GST_SECOND
      : 0;

  if (has_advice (result, "scene-cut"))
    vloop_log_warning (
        _ ("%s has cuts, and only one shot of it is looped. To play it as it "
           "is, use the mode \"plain\"."),
        item->name);
  else if (used < whole / 2)
    vloop_log_warning (_ ("%s lasts %.0f s, and only %.0f s of it are looped. "
                          "To play it as it "
                          "is, use the mode \"plain\"."),
        item->name, whole, used);
}

static void
on_solved (const gchar *output, gpointer data)
{
  VloopStore *self = data;
  g_autoptr (VloopItem) item = vloop_item_ref (self->item);
  g_autoptr (JsonObject) json = parse_json (output);
  const gchar *cause = get_string (json, "error");
  const gchar *file = get_string (json, "error_file");
  g_autoptr (GError) error = NULL;
  g_autofree gchar *crash = NULL;

  /* What was read is then neither the old file nor the new. */
  if (vloop_item_has_changed (item)) {
    stop_solving (self);
    return;
  }

  if (cause == NULL && json_object_has_member (json, "warnings")) {
    json_array_foreach_element (
        json_object_get_array_member (json, "warnings"), log_warning, NULL);
    suggest_plain (item, json);
    if (!commit (self, output, &error))
      bypass_cache (item, error->message);
  } else if (cause == NULL) {
    crash = vloop_name_file (
        item->source, _ ("Solving it crashed or took too long."));
    cause = crash;
  } else if (file == NULL ||
      g_strcmp0 (file, get_string (json, "input")) != 0) {
    /* The clip is not at fault; the disk may be full. */
    bypass_cache (item, g_steal_pointer (&cause));
  }
  stop_solving (self);
  self->prepared (item, cause, self->data);
}

static gchar **
make_args (const VloopStore *self)
{
  g_autoptr (GStrvBuilder) args = g_strv_builder_new ();
  g_autofree gchar *loop = g_build_filename (self->draft.folder, LOOP, NULL);
  g_autofree gchar *plan = g_build_filename (self->draft.folder, PLAN, NULL);
  g_autofree gchar *limit = g_strdup_printf (
      "--max-memory=%" G_GUINT64_FORMAT, self->options->budget.child);
  g_autofree gchar *threads = g_strdup_printf (
      "--threads=%u", self->options->budget.n_child_threads);

  /* A texture has no end, so only its plan can be kept. */
  if (self->item->options->mode == VLOOP_MODE_TEXTURE)
    g_strv_builder_add_many (
        args, "texture", "--length=1ms", "--no-audio", "--plan", plan, NULL);
  else
    g_strv_builder_add (args, "pack");
  /* The user's own number of threads comes later, and counts. */
  g_strv_builder_add_many (args, limit, threads, NULL);
  g_strv_builder_addv (args, (const gchar **) self->item->options->solver_args);
  g_strv_builder_add_many (args, self->item->source, loop, "--json", NULL);
  return g_strv_builder_end (args);
}

void
vloop_store_prepare (VloopStore *self, VloopItem *item)
{
  g_autoptr (GError) error = NULL;

  if (item == self->item)
    return;
  stop_solving (self);
  if (item == NULL || vloop_item_has_changed (item))
    return;

  self->item = vloop_item_ref (item);
  self->key = make_key (item);
  if (vloop_cache_begin (&self->cache, &self->draft, &error)) {
    g_auto (GStrv) args = make_args (self);

    self->child = vloop_child_new (args, self->open_key != NULL,
        100 - self->options->budget.player_percent, on_solved, self, &error);
  }
  if (self->child != NULL) {
    vloop_log_status (_ ("Solving %s"), item->name);
    return;
  }
  bypass_cache (item, error->message);
  stop_solving (self);
}

const VloopItem *
vloop_store_get_solving (const VloopStore *self)
{
  return self->item;
}

/* The JSON that the child printed. */
static JsonObject *
read_result (VloopStore *self, const VloopItem *item)
{
  g_autofree gchar *path = get_path (self, item, RESULT), *text = NULL;

  g_file_get_contents (path, &text, NULL, NULL);
  return parse_json (text);
}

static gboolean
open_file (VloopStore *self, const VloopItem *item, VloopScript *script,
    GError **error)
{
  const VloopPlayerOptions *options = item->options;
  const gboolean is_loop = options->mode == VLOOP_MODE_LOOP;
  const gboolean is_cached = is_solved_by_child (item);
  g_autoptr (JsonObject) result = is_cached ? read_result (self, item) : NULL;
  g_autofree gchar *kept =
      is_cached ? get_path (self, item, is_loop ? LOOP : PLAN) : NULL;
  g_autoptr (GError) cause = NULL;

  if (item->kind != VLOOP_ITEM_COMPACT && !(is_cached && is_loop))
    vloop_script_set_clip (script, options, item->source, kept, result);
  else if (!vloop_script_set_compact (
               script, options, kept ? kept : item->source, result, &cause))
    return vloop_fail (error, item->source, "%s", cause->message);
  script->is_cached = is_cached;
  return TRUE;
}

gboolean
vloop_store_open (
    VloopStore *self, VloopItem *item, VloopScript *script, GError **error)
{
  const VloopPlayerOptions *options = item->options;
  const gboolean is_ours = g_str_has_prefix (item->source, "vloop:") ||
      g_str_has_prefix (item->source, "vloop-plain:") ||
      g_str_has_prefix (item->source, "videotexture:");

  *script = (VloopScript){ 0 };
  g_free (self->open_key);
  self->open_key = make_key (item);
  if (item->kind == VLOOP_ITEM_CAMERA)
    return TRUE;
  if (uses_cache (item))
    vloop_cache_touch (&self->cache, self->open_key);

  if (options->mode == VLOOP_MODE_PLAIN && item->kind != VLOOP_ITEM_URI) {
    vloop_script_set_plain (script, options, item->source);
  } else if (!is_ours &&
      (options->mode == VLOOP_MODE_PANORAMA ||
          options->mode == VLOOP_MODE_VIEWS)) {
    gchar *one[] = { item->source, NULL };

    script->clips = g_strdupv (options->views ? options->views : one);
    if (!options->no_cache && !item->cannot_be_cached) {
      script->plan = get_path (self, item, PLAN);
      script->is_cached = g_file_test (script->plan, G_FILE_TEST_EXISTS);
    }
  } else if (item->kind == VLOOP_ITEM_URI) {
    script->uri = g_strdup (item->source);
  } else {
    return open_file (self, item, script, error);
  }
  return TRUE;
}

void
vloop_store_discard (VloopStore *self, VloopItem *item)
{
  g_autofree gchar *before = self->discarded_key;

  self->discarded_key = make_key (item);
  vloop_cache_remove (&self->cache, self->discarded_key);
  item->cannot_be_cached = g_strcmp0 (before, self->discarded_key) == 0;
}

GstSample *
vloop_store_get_poster (VloopStore *self, const VloopItem *item)
{
  g_autofree gchar *path = get_path (self, item, POSTER);

  return path ? vloop_poster_load (path) : NULL;
}

void
vloop_store_set_poster (
    VloopStore *self, const VloopItem *item, GstSample *frame)
{
  g_autofree gchar *path = get_path (self, item, POSTER);

  if (path == NULL || item->kind == VLOOP_ITEM_CAMERA ||
      g_file_test (path, G_FILE_TEST_EXISTS))
    return;
  vloop_poster_save (path, frame);
  /* Otherwise that has been done, and the next item is not to be lost. */
  if (!is_solved_by_child (item))
    trim (self, self->key);
}

VloopStore *
vloop_store_new (const VloopPlayerOptions *options, VloopPreparedFunc prepared,
    gpointer data)
{
  VloopStore *self = g_new (VloopStore, 1);

  *self = (VloopStore){ .options = options,
    .cache = { g_build_filename (g_get_user_cache_dir (), "vloop", NULL),
        options->cache_size },
    .prepared = prepared,
    .data = data };
  return self;
}

void
vloop_store_free (VloopStore *self)
{
  stop_solving (self);
  g_free (self->cache.folder);
  g_free (self->open_key);
  g_free (self->discarded_key);
  g_free (self);
}
