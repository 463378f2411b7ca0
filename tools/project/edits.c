/* What the user has done in the editor. docs/reference/files.md has the format.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "edits.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <string.h>

#define MAX_SIDE 4096
#define MAX_STROKES 10000
#define MAX_POINTS 10000
/* In pixels painted; about ten seconds' worth. */
#define MAX_WORK G_GUINT64_CONSTANT (4000000000)
#define MAX_CHOICES 256
#define MAX_VALUE_LENGTH 64
#define MAX_SECONDS 1e9
#define TEXTURE_LENGTH "10s"

#define LOOP (1 << VLOOP_EDITS_LOOP)
#define TEXTURE (1 << VLOOP_EDITS_TEXTURE)
#define PANORAMA (1 << VLOOP_EDITS_PANORAMA)
#define STILL (1 << VLOOP_EDITS_STILL)
#define MOVING (LOOP | TEXTURE | PANORAMA)

/* None of them names a file. */
static const struct
{
  const gchar *name;
  guint modes;
  gboolean is_switch;
} options[] = {
  { "start", MOVING | STILL, FALSE },
  { "stop", MOVING | STILL, FALSE },
  { "capture-duration", MOVING | STILL, FALSE },
  { "stabilize", LOOP | TEXTURE | STILL, FALSE },
  { "crop", LOOP | TEXTURE, FALSE },
  { "method", LOOP | STILL, FALSE },
  { "effort", LOOP, FALSE },
  { "length", LOOP | TEXTURE, FALSE },
  { "subjects", LOOP | STILL, FALSE },
  { "still-time", LOOP | STILL, FALSE },
  { "dynamism", LOOP, FALSE },
  { "speed", MOVING, FALSE },
  { "rate", MOVING, FALSE },
  { "duration", MOVING, FALSE },
  { "pause", MOVING, FALSE },
  { "preset", MOVING, FALSE },
  { "size", MOVING, FALSE },
  { "quality", MOVING, FALSE },
  { "codec", MOVING, FALSE },
  { "max-file-size", MOVING, FALSE },
  { "repeat", MOVING, FALSE },
  { "audio", MOVING, TRUE },
  { "no-audio", MOVING, TRUE },
};

static const gchar *const modes[] = { "loop", "texture", "panorama", NULL };

const gchar *
vloop_edits_mode_get_name (VloopEditsMode mode)
{
  return mode == VLOOP_EDITS_STILL ? "still" : modes[mode];
}

/* Leaves @index alone if the member is absent. */
static gboolean
get_choice (JsonObject *object, const gchar *name, const gchar *const *choices,
    gint *index, GError **error)
{
  const gchar *text = NULL;

  if (!vloop_json_get_string (object, name, &text, error))
    return FALSE;
  for (gint i = 0; text != NULL && choices[i] != NULL; i++) {
    if (g_str_equal (text, choices[i])) {
      *index = i;
      return TRUE;
    }
  }
  if (text == NULL && *index >= 0)
    return TRUE;
  vloop_json_refuse (name, error);
  return FALSE;
}

static gint
find_option (const gchar *name)
{
  gint row = G_N_ELEMENTS (options) - 1;

  while (row >= 0 && !g_str_equal (name, options[row].name))
    row--;
  return row;
}

static gboolean
read_options (VloopEdits *self, GError **error)
{
  JsonObject *object = NULL;

  if (!vloop_json_get_object (self->json, "options", &object, error))
    return FALSE;

  g_autoptr (GList) names = object ? json_object_get_members (object) : NULL;
  for (const GList *l = names; l != NULL; l = l->next) {
    const gint row = find_option (l->data);
    const gchar *value = NULL;
    gboolean is_on = FALSE;

    if (row < 0)
      return vloop_json_refuse (l->data, error);
    if (options[row].is_switch
            ? !vloop_json_get_boolean (object, l->data, &is_on, error)
            : !vloop_json_get_string (object, l->data, &value, error))
      return FALSE;
    if (value != NULL &&
        (strlen (value) > MAX_VALUE_LENGTH || !g_str_is_ascii (value)))
      return vloop_json_refuse (l->data, error);
    self->options->pdata[row] = g_strdup (is_on ? "" : value);
  }
  return TRUE;
}

static JsonObject *
get_entry (JsonArray *array, guint i, const gchar *name, GError **error)
{
  JsonNode *node = json_array_get_element (array, i);

  if (JSON_NODE_HOLDS_OBJECT (node))
    return json_node_get_object (node);
  vloop_json_refuse (name, error);
  return NULL;
}

static GstVloopStroke *
read_stroke (JsonObject *object, guint8 background, GError **error)
{
  static const gchar *const tools[] = { "freeze", "move", "erase", NULL };
  JsonArray *numbers = NULL;
  gdouble softness = 0;
  gint tool = -1;

  if (object == NULL || !get_choice (object, "tool", tools, &tool, error) ||
      !vloop_json_get_number (object, "softness", 0, 1, &softness, error) ||
      !vloop_json_get_array (object, "points", 3 * MAX_POINTS, &numbers, error))
    return NULL;

  const guint n = numbers ? json_array_get_length (numbers) : 0;
  g_autofree GstVloopStroke *stroke = gst_vloop_stroke_new (n / 3);
  gboolean is_ok = n > 0 && n % 3 == 0;
  stroke->value = (guint8[]){ 0, G_MAXUINT8, background }[tool];
  stroke->softness = (gfloat) softness;
  for (guint i = 0; is_ok && i < n / 3; i++) {
    gdouble point[3] = { 0 };

    for (guint k = 0; k < 3; k++)
      is_ok &= vloop_json_node_get_number (
          json_array_get_element (numbers, 3 * i + k),
          k < 2 ? -4 * MAX_SIDE : 0, 4 * MAX_SIDE, &point[k]);
    if (is_ok)
      stroke->points[i] = (GstVloopStrokePoint){ (gfloat) point[0],
        (gfloat) point[1], (gfloat) point[2] };
  }
  return is_ok || vloop_json_refuse ("points", error)
      ? g_steal_pointer (&stroke)
      : NULL;
}

static gboolean
read_strokes (GstVloopPainting *mask, JsonArray *array, GError **error)
{
  guint64 work = 0;

  for (guint i = 0; array != NULL && i < json_array_get_length (array); i++) {
    GstVloopStroke *stroke = read_stroke (
        get_entry (array, i, "strokes", error), mask->background, error);

    if (stroke == NULL)
      return FALSE;
    g_ptr_array_add (mask->strokes, stroke);
    work += gst_vloop_stroke_count_work (stroke, mask->width, mask->height);
  }
  return work <= MAX_WORK ||
      gst_vloop_fail_in (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
          _ ("The mask has too much paint. Clear it, and paint it anew."));
}

static gboolean
read_mask (
    VloopEdits *self, const gchar *name, gboolean is_used, GError **error)
{
  static const gchar *const backgrounds[] = { "freeze", "move", NULL };
  g_autoptr (GPtrArray) strokes = g_ptr_array_new_with_free_func (g_free);
  JsonObject *object = NULL;
  JsonArray *array = NULL;
  gdouble width = 0, height = 0;
  gint moves = TRUE;

  if (!vloop_json_get_object (self->json, name, &object, error))
    return FALSE;
  if (object == NULL)
    return TRUE;
  if (!vloop_json_get_number (object, "width", 1, MAX_SIDE, &width, error) ||
      !vloop_json_get_number (object, "height", 1, MAX_SIDE, &height, error) ||
      !get_choice (object, "background", backgrounds, &moves, error) ||
      !vloop_json_get_array (object, "strokes", MAX_STROKES, &array, error))
    return FALSE;
  if (width == 0 || height == 0)
    return vloop_json_refuse (name, error);

  GstVloopPainting mask = { (gint) width, (gint) height, moves ? G_MAXUINT8 : 0,
    strokes };
  if (!read_strokes (&mask, array, error))
    return FALSE;
  if (is_used && (strokes->len > 0 || !moves)) {
    self->mask = mask;
    g_ptr_array_ref (strokes);
  }
  return TRUE;
}

static gboolean
read_choices (
    VloopEdits *self, const gchar *name, GArray *choices, GError **error)
{
  static const gchar *const treatments[] = { "keep", "freeze", "bounce",
    "remove", NULL };
  JsonArray *array = NULL;

  if (!vloop_json_get_array (self->json, name, MAX_CHOICES, &array, error))
    return FALSE;
  for (guint i = 0; array != NULL && i < json_array_get_length (array); i++) {
    JsonObject *object = get_entry (array, i, name, error);
    gint treatment = choices == self->subjects ? -1 : 0;
    VloopChoice choice = { 0 };

    if (object == NULL ||
        !vloop_json_get_number (object, "x", 0, 1, &choice.x, error) ||
        !vloop_json_get_number (object, "y", 0, 1, &choice.y, error) ||
        !vloop_json_get_number (
            object, "time", 0, MAX_SECONDS, &choice.time, error) ||
        !vloop_json_get_number (object, "level", 0, 1, &choice.level, error) ||
        !get_choice (object, "treatment", treatments, &treatment, error))
      return FALSE;
    choice.treatment = treatments[treatment];
    g_array_append_val (choices, choice);
  }
  return TRUE;
}

static gboolean
read_all (VloopEdits *self, GError **error)
{
  static const gchar *const members[] = { "mode", "options", "mask",
    "panorama_mask", "subjects", "regions", "still", "output", NULL };
  g_autoptr (GList) names = json_object_get_members (self->json);
  const gchar *still = NULL, *output = NULL;
  gint mode = VLOOP_EDITS_LOOP;

  for (const GList *l = names; l != NULL; l = l->next) {
    if (!g_strv_contains (members, l->data))
      return vloop_json_refuse (l->data, error);
  }
  if (!get_choice (self->json, "mode", modes, &mode, error) ||
      !vloop_json_get_string (self->json, "still", &still, error) ||
      !vloop_json_get_string (self->json, "output", &output, error))
    return FALSE;
  self->mode = mode;
  self->still = g_strdup (still);
  return read_options (self, error) &&
      read_mask (self, "mask", mode != VLOOP_EDITS_PANORAMA, error) &&
      read_mask (self, "panorama_mask", mode == VLOOP_EDITS_PANORAMA, error) &&
      read_choices (self, "subjects", self->subjects, error) &&
      read_choices (self, "regions", self->regions, error);
}

VloopEdits *
vloop_edits_new (JsonObject *json, GError **error)
{
  g_autoptr (VloopEdits) self = g_atomic_rc_box_new0 (VloopEdits);

  self->json = json ? json_object_ref (json) : json_object_new ();
  self->options = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_set_size (self->options, G_N_ELEMENTS (options));
  self->subjects = g_array_new (FALSE, FALSE, sizeof (VloopChoice));
  self->regions = g_array_new (FALSE, FALSE, sizeof (VloopChoice));
  return read_all (self, error) ? g_steal_pointer (&self) : NULL;
}

VloopEdits *
vloop_edits_ref (VloopEdits *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear (gpointer data)
{
  VloopEdits *self = data;

  json_object_unref (self->json);
  g_ptr_array_unref (self->options);
  g_clear_pointer (&self->mask.strokes, g_ptr_array_unref);
  g_array_unref (self->subjects);
  g_array_unref (self->regions);
  g_free (self->still);
}

void
vloop_edits_unref (VloopEdits *self)
{
  g_atomic_rc_box_release_full (self, clear);
}

static const gchar *
get_option (const VloopEdits *self, const gchar *name)
{
  return self->options->pdata[find_option (name)];
}

void
vloop_edits_add_options (
    const VloopEdits *self, VloopEditsMode mode, GStrvBuilder *args)
{
  /* The editor shows only what repeats. */
  if (mode == VLOOP_EDITS_TEXTURE)
    g_strv_builder_add (args, "--loop");
  if (mode == VLOOP_EDITS_TEXTURE && get_option (self, "length") == NULL)
    g_strv_builder_add (args, "--length=" TEXTURE_LENGTH);

  for (guint i = 0; i < G_N_ELEMENTS (options); i++) {
    const gchar *value = self->options->pdata[i];
    g_autofree gchar *word = g_strconcat (
        "--", options[i].name, options[i].is_switch ? NULL : "=", value, NULL);

    if (value != NULL && (options[i].modes & (1 << mode)))
      g_strv_builder_add (args, word);
  }
}

gboolean
vloop_edits_need_project (const VloopEdits *self)
{
  return self->mask.width > 0 ||
      (self->mode == VLOOP_EDITS_LOOP &&
          self->subjects->len + self->regions->len > 0);
}
