/* A sprite's path: its text, and places along it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "sprite-walk.h"

GArray *
gst_vloop_sprite_parse_path (const gchar *text, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (text ? text : "", " ;\t\n", -1);
  g_autoptr (GArray) path = g_array_new (FALSE, FALSE, sizeof (GstVloopOffset));

  for (gchar **word = words; *word != NULL; word++) {
    gchar *comma, *end = NULL;

    if (**word == '\0')
      continue;

    const gdouble x = g_ascii_strtod (*word, &comma);
    const gdouble y = *comma == ',' ? g_ascii_strtod (comma + 1, &end) : -1;
    if (comma == *word || end == NULL || end == comma + 1 || *end != '\0' ||
        !(x >= 0 && x <= 1 && y >= 0 && y <= 1)) {
      g_autofree gchar *shown = g_utf8_make_valid (*word, -1);

      g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
          _ ("The path has \"%s\" where a point such as 0.2,0.75 should be, "
             "with both numbers from 0 to 1."),
          shown);
      return NULL;
    }
    g_array_append_val (path, ((GstVloopOffset){ x, y }));
  }
  return path->len > 0 ? g_steal_pointer (&path) : NULL;
}

static GstVloopOffset
get_point (const GstVloopStage *stage, guint index)
{
  const GArray *path = stage->controls.path;
  const GstVloopOffset share = g_array_index (
      path, GstVloopOffset, index % path->len);

  return (GstVloopOffset){ share.x * stage->width, share.y * stage->height };
}

/* From the point before @index to that one. */
static GstVloopOffset
get_leg (const GstVloopStage *stage, guint index)
{
  return gst_vloop_offset_subtract (
      get_point (stage, index), get_point (stage, index - 1));
}

gfloat
gst_vloop_walk_get_path_error (
    const GstVloopWalk *walk, const GstVloopStage *stage)
{
  const GArray *path = stage->controls.path;

  if (path == NULL || stage->controls.has_target)
    return 0;

  const guint last = stage->controls.repeats_path
      ? walk->path_index
      : MIN (walk->path_index, path->len - 1);
  gfloat least = last > 0 ? G_MAXFLOAT : 0, behind = 0;

  /* It turns to the next point a little before it reaches one. */
  for (guint i = last;
       i > 0 && last - i < path->len && behind < 2 * walk->sprite->length;
       i--) {
    const GstVloopOffset leg = get_leg (stage, i);
    const GstVloopOffset rest = gst_vloop_offset_subtract (
        get_point (stage, i), walk->place);
    const gfloat square = MAX (gst_vloop_offset_dot (leg, leg), 1e-6f);
    const gfloat share = gst_vloop_offset_dot (rest, leg) / square;
    const gfloat error = gst_vloop_offset_get_length (
        gst_vloop_offset_add_scaled (rest, leg, -CLAMP (share, 0, 1)));

    least = MIN (least, error);
    behind += i < last ? sqrtf (square) : 0;
  }
  return least;
}

void
gst_vloop_walk_join_path (GstVloopWalk *walk, const GstVloopStage *stage)
{
  const guint n_legs = stage->controls.path->len -
      !stage->controls.repeats_path;
  gfloat rest = 0;

  g_assert (stage->controls.path->len > 0);
  for (guint i = 1; i <= n_legs; i++)
    rest += gst_vloop_offset_get_length (get_leg (stage, i));
  rest *= (gfloat) walk->index / stage->n_walks;

  if (walk->index == 0)
    walk->place = get_point (stage, 0);
  for (guint i = 1; i <= n_legs && rest > 0; i++) {
    const gfloat length = gst_vloop_offset_get_length (get_leg (stage, i));

    if (rest <= length) {
      walk->path_index = i;
      walk->place = gst_vloop_offset_add_scaled (
          get_point (stage, i - 1), get_leg (stage, i), rest / length);
    }
    rest -= length;
  }
}
