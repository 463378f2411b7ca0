/* The URIs videotexture:///path?name=value and vloop:///path?name=value.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopuri.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>

const gchar *const gst_vloop_uri_schemes[] = {
  [GST_VLOOP_MODE_TEXTURE] = "videotexture",
  [GST_VLOOP_MODE_LOOP] = "vloop",
  [GST_VLOOP_MODE_PLAIN] = "vloop-plain",
  NULL,
};

/* A URI may come from an untrusted playlist, so it reaches only the properties
 * listed here. None may ever name a file to write, so plan-location brings
 * plan-read-only with it. */
static const gchar *const allowed[] = { "audio", "auto-rotate", "best-part",
  "capture-duration", "depth-invert", "depth-location", "dilation",
  "drop-repeats", "duration", "dynamism", "effort", "equalize", "focus",
  "focus-width", "framerate", "free-run", "is-live", "loop-count",
  "loop-duration", "mask-feather", "mask-invert", "mask-location",
  "max-framerate", "max-height", "max-memory", "max-period", "max-regions",
  "max-width", "method", "method-fallback", "min-period", "n-threads",
  "num-buffers", "parallax", "phase", "plan-location", "plate-location",
  "region-levels", "seed", "shuffle", "sigma", "small-subjects", "stabilize",
  "start", "still-location", "still-time", "stop", "subject-modes", "subjects",
  "sway-duration", "transition", "trim", "variety", "video-location",
  "video-track", "view", "viewpoint-x", "viewpoint-y", NULL };

typedef struct
{
  GObject *object;
  const gchar *name;
  GValue old;
} Change;

gboolean
gst_vloop_uri_get_mode (const gchar *uri, GstVloopMode *mode)
{
  /* g_uri_peek_scheme() would keep every unknown scheme for ever. */
  g_autofree gchar *scheme = uri ? g_uri_parse_scheme (uri) : NULL;

  for (guint i = 0; scheme != NULL && gst_vloop_uri_schemes[i] != NULL; i++) {
    if (g_ascii_strcasecmp (scheme, gst_vloop_uri_schemes[i]) == 0) {
      if (mode != NULL)
        *mode = i;
      return TRUE;
    }
  }
  return FALSE;
}

gchar *
gst_vloop_uri_new (GstVloopMode mode, const gchar *location)
{
  g_autofree gchar *folder = g_get_current_dir ();
  g_autofree gchar *path = g_path_is_absolute (location)
      ? g_strdup (location)
      : g_build_filename (folder, location, NULL);
  g_autofree gchar *escaped = g_uri_escape_string (path, "/", FALSE);

  return g_strconcat (gst_vloop_uri_schemes[mode], "://", escaped, NULL);
}

/* People type names as they are, so a % that starts no escape is itself. */
static gchar *
unescape (const gchar *text, gsize length)
{
  GString *plain = g_string_sized_new (length);

  for (gsize i = 0; i < length; i++) {
    const gint byte = text[i] == '%' && i + 2 < length &&
            g_ascii_isxdigit (text[i + 1]) && g_ascii_isxdigit (text[i + 2])
        ? g_ascii_xdigit_value (text[i + 1]) * 16 +
            g_ascii_xdigit_value (text[i + 2])
        : 0;

    g_string_append_c (plain, byte != 0 ? (gchar) byte : text[i]);
    i += byte != 0 ? 2 : 0;
  }
  return g_string_free (plain, FALSE);
}

gchar *
gst_vloop_uri_get_location (const gchar *uri, GError **error)
{
  const gchar *path = strchr (uri, ':') + 1;

  if (g_str_has_prefix (path, "//localhost/"))
    path += strlen ("//localhost");
  else if (g_str_has_prefix (path, "//"))
    path += strlen ("//");
  if (*path == '/')
    return unescape (path, strcspn (path, "?"));

  g_autofree gchar *shown = g_utf8_make_valid (uri, -1);
  g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
      _ ("The URI \"%s\" needs a full path, as in %s:///videos/clip.mp4."),
      shown, g_uri_peek_scheme (uri));
  return NULL;
}

/* The names and values of the parameters, in turn. */
static gchar **
split_query (const gchar *uri)
{
  g_autoptr (GStrvBuilder) words = g_strv_builder_new ();

  for (const gchar *at = strchr (uri, '?'); at != NULL; at = strchr (at, '&')) {
    const gsize length = strcspn (++at, "&"), name_length = strcspn (at, "&=");
    const gsize start = MIN (name_length + 1, length);
    g_autofree gchar *name = unescape (at, name_length);
    g_autofree gchar *text = unescape (at + start, length - start);

    if (length > 0)
      g_strv_builder_add_many (words, name, text, NULL);
  }
  return g_strv_builder_end (words);
}

gchar *
gst_vloop_uri_get_parameter (const gchar *uri, const gchar *name)
{
  g_auto (GStrv) words = split_query (uri);

  for (guint i = g_strv_length (words); i > 0; i -= 2) {
    if (g_str_equal (words[i - 2], name))
      return g_strdup (words[i - 1]);
  }
  return NULL;
}

static GParamSpec *
find_property (GObject *const *objects, const gchar *name, GObject **owner)
{
  GParamSpec *spec = NULL;

  if (!g_strv_contains (allowed, name))
    return NULL;
  for (; *objects != NULL && spec == NULL; objects++) {
    *owner = *objects;
    spec = g_object_class_find_property (G_OBJECT_GET_CLASS (*owner), name);
  }
  return spec;
}

/* @name must be a static string. */
static void
remember (GObject *object, const gchar *name, GstVloopUriChanges **changes)
{
  Change *change = g_new (Change, 1);

  *change = (Change){ .object = object, .name = name };
  g_object_get_property (object, name, &change->old);
  *changes = g_slist_prepend (*changes, change);
}

static gboolean
apply_parameter (const gchar *scheme, const gchar *name, const gchar *text,
    GObject *const *objects, GstVloopUriChanges **changes, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;
  GObject *owner;

  /* It has been read already, since it decides which solver there is. */
  if (g_str_equal (name, "compact-location"))
    return TRUE;

  GParamSpec *spec = find_property (objects, name, &owner);

  if (spec == NULL) {
    g_autofree gchar *shown = g_utf8_make_valid (name, -1);

    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        _ ("A %s: URI has no parameter \"%s\"."), scheme, shown);
    return FALSE;
  }

  g_autofree gchar *advice = gst_vloop_value_parse (spec, text,
      GST_VLOOP_VALUE_SERIALIZED |
          (g_str_equal (name, "max-memory") ? GST_VLOOP_VALUE_SIZE : 0),
      &value);
  if (advice != NULL) {
    g_autofree gchar *shown = g_utf8_make_valid (text, -1);

    g_set_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS,
        _ ("The URI parameter \"%s\" cannot be \"%s\". %s"), name, shown,
        advice);
    return FALSE;
  }

  if (g_str_equal (spec->name, "plan-location")) {
    remember (owner, "plan-read-only", changes);
    g_object_set (owner, "plan-read-only", TRUE, NULL);
  }
  remember (owner, spec->name, changes);
  g_object_set_property (owner, name, &value);
  return TRUE;
}

gboolean
gst_vloop_uri_apply (const gchar *uri, GObject *const *objects,
    GstVloopUriChanges **changes, GError **error)
{
  g_auto (GStrv) words = split_query (uri);

  for (gchar **word = words; *word != NULL; word += 2) {
    if (!apply_parameter (
            g_uri_peek_scheme (uri), word[0], word[1], objects, changes, error))
      return FALSE;
  }
  return TRUE;
}

const GValue *
gst_vloop_uri_find_replaced (
    const GstVloopUriChanges *changes, gconstpointer object, const gchar *name)
{
  const GValue *oldest = NULL;

  for (; changes != NULL; changes = changes->next) {
    const Change *change = changes->data;

    if (change->object == object && g_str_equal (change->name, name))
      oldest = &change->old;
  }
  return oldest;
}

static void
undo (gpointer data)
{
  Change *change = data;

  g_object_set_property (change->object, change->name, &change->old);
  g_value_unset (&change->old);
  g_free (change);
}

void
gst_vloop_uri_revert (GstVloopUriChanges **changes)
{
  g_clear_slist (changes, undo);
}
