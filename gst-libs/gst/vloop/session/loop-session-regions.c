/* A loop's controls: the dynamism of the whole, and of each region.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/video/navigation.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/values.h>

#include "loop-session.h"

static GstVloopScene *
get_scene (GstVloopLoopSession *self)
{
  GST_OBJECT_LOCK (self);
  GstVloopScene *scene = self->scene ? gst_vloop_scene_ref (self->scene) : NULL;
  GST_OBJECT_UNLOCK (self);
  return scene;
}

static void
store_level (GArray *levels, guint region, gdouble level)
{
  const GstVloopRegionLevel entry = { region, MIN (level, 1) };

  for (guint i = levels->len; i-- > 0;) {
    if (g_array_index (levels, GstVloopRegionLevel, i).region == region)
      g_array_remove_index (levels, i);
  }
  if (level >= 0 && region > 0)
    g_array_append_val (levels, entry);
}

gboolean
gst_vloop_parse_region_level (
    const gchar *text, gdouble level, GstVloopRegionLevel *entry)
{
  g_auto (GStrv) halves = g_strsplit (text, "=", 2);
  guint64 region;

  if (g_strv_length (halves) != (level < 0 ? 2 : 1) ||
      !g_ascii_string_to_unsigned (
          g_strstrip (halves[0]), 10, 1, G_MAXUINT16, &region, NULL) ||
      (level < 0 && !gst_vloop_parse_number (g_strstrip (halves[1]), &level)))
    return FALSE;
  *entry = (GstVloopRegionLevel){ region, level };
  return level >= 0 && level <= 1;
}

void
gst_vloop_loop_session_set_region_levels (
    GstVloopLoopSession *self, const gchar *text)
{
  g_auto (GStrv) entries = g_strsplit (text ? text : "", ",", -1);
  g_autoptr (GArray)
      levels = g_array_new (FALSE, FALSE, sizeof (GstVloopRegionLevel));

  g_clear_pointer (&self->bad_levels, g_free);
  for (gchar **entry = entries; *entry != NULL && self->bad_levels == NULL;
       entry++) {
    GstVloopRegionLevel level;

    if (gst_vloop_parse_region_level (*entry, -1, &level))
      store_level (levels, level.region, level.level);
    else
      self->bad_levels = g_utf8_make_valid (text, -1);
  }
  if (self->bad_levels == NULL) {
    g_array_unref (self->region_levels);
    self->region_levels = g_steal_pointer (&levels);
  }
}

gchar *
gst_vloop_loop_session_get_region_levels (GstVloopLoopSession *self)
{
  GString *text = g_string_new (NULL);
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  for (guint i = 0; i < self->region_levels->len; i++) {
    const GstVloopRegionLevel *entry = &g_array_index (
        self->region_levels, GstVloopRegionLevel, i);

    g_string_append_printf (text, "%s%u=%s", i > 0 ? "," : "", entry->region,
        g_ascii_formatd (number, sizeof number, "%g", entry->level));
  }
  return g_string_free (text, text->len == 0);
}

gboolean
gst_vloop_loop_session_check_regions (GstVloopLoopSession *self, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *bad = g_strdup (self->bad_levels);
  GST_OBJECT_UNLOCK (self);

  if (bad != NULL)
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("region-levels (\"%s\") should look like 1=0,3=0.5: regions from 1 "
           "up, and "
           "levels from 0 to 1."),
        bad);
  return bad == NULL;
}

static GstStructure *
describe_regions (GstVloopScene *scene)
{
  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      scene, NULL);

  if (levels == NULL)
    return NULL;

  GstStructure *regions = gst_structure_new_empty ("vloop-regions");
  gst_vloop_levels_describe (
      levels, (const GstVloopLoopPlan *) scene->plan, regions);
  return regions;
}

static void
report_regions_once (GstVloopLoopSession *self, GstVloopScene *scene)
{
  if (!gst_vloop_dynamism_scene_has_levels (scene))
    return;

  GST_OBJECT_LOCK (self);
  const gboolean is_new = scene == self->scene && !self->has_reported_regions;
  self->has_reported_regions |= is_new;
  GST_OBJECT_UNLOCK (self);

  if (is_new)
    gst_vloop_session_report (&self->parent, describe_regions (scene));
}

gboolean
gst_vloop_loop_session_adopt_scene (
    GstVloopLoopSession *self, GstVloopScene *scene, GError **error)
{
  guint highest = 0;

  GST_OBJECT_LOCK (self);
  g_autoptr (GstVloopScene) before = self->scene;
  self->scene = scene ? gst_vloop_scene_ref (scene) : NULL;
  self->has_reported_regions = FALSE;
  for (guint i = 0; i < self->region_levels->len; i++)
    highest = MAX (highest,
        g_array_index (self->region_levels, GstVloopRegionLevel, i).region);
  const gboolean needs_levels =
      (scene != NULL && self->parent.collected.is_controlled) || highest > 0 ||
      self->dynamism < 1 || gst_vloop_view_needs_levels (self->view);
  GST_OBJECT_UNLOCK (self);

  if (scene == NULL || scene == before || !needs_levels)
    return TRUE;

  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      scene, error);
  if (levels == NULL)
    return FALSE;
  if (highest > levels->n_regions)
    GST_VLOOP_WARN (self, LIBRARY, SETTINGS,
        _ ("There is no region %u; the highest is %u."), highest,
        levels->n_regions);
  report_regions_once (self, scene);
  return TRUE;
}

static void
hand_over_controls (GstVloopLoopSession *self, GstVloopScene *scene)
{
  GST_OBJECT_LOCK (self);
  const gdouble dynamism = self->dynamism;
  g_autoptr (GArray) levels = g_array_copy (self->region_levels);
  GST_OBJECT_UNLOCK (self);

  gst_vloop_dynamism_scene_set_levels (
      scene, dynamism, (const GstVloopRegionLevel *) levels->data, levels->len);
}

void
gst_vloop_loop_session_steer (
    GstVloopSession *session, GstVloopScene *scene, guint64 n)
{
  GstVloopLoopSession *self = GST_VLOOP_LOOP_SESSION (session);
  g_autoptr (GError) error = NULL;

  hand_over_controls (self, scene);
  report_regions_once (self, scene);

  if (!gst_vloop_loop_session_check_regions (self, &error)) {
    GST_OBJECT_LOCK (self);
    g_clear_pointer (&self->bad_levels, g_free);
    GST_OBJECT_UNLOCK (self);
    GST_VLOOP_WARN (self, LIBRARY, SETTINGS, "%s", error->message);
  }
}

void
gst_vloop_loop_session_set_region_level (
    GstVloopLoopSession *self, guint region, gdouble level)
{
  GST_OBJECT_LOCK (self);
  store_level (self->region_levels, region, level);
  GST_OBJECT_UNLOCK (self);
  g_object_notify (G_OBJECT (self), "region-levels");
}

guint
gst_vloop_loop_session_get_region_at (GstVloopLoopSession *self, gint x, gint y)
{
  g_autoptr (GstVloopScene) scene = get_scene (self);

  return scene ? gst_vloop_dynamism_scene_find_region (scene, x, y, NULL) : 0;
}

GstStructure *
gst_vloop_loop_session_get_regions (GstVloopLoopSession *self)
{
  g_autoptr (GstVloopScene) scene = get_scene (self);

  return scene ? describe_regions (scene) : NULL;
}

/* The left button toggles a region, and the right one has it follow again. */
gboolean
gst_vloop_loop_session_navigate (GstVloopSession *session, GstEvent *event)
{
  GstVloopLoopSession *self = GST_VLOOP_LOOP_SESSION (session);
  g_autoptr (GstVloopScene) scene = get_scene (self);
  gboolean is_looping = FALSE;
  gdouble x, y;
  gint button;

  if (scene == NULL ||
      gst_navigation_event_get_type (event) !=
          GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS ||
      !gst_navigation_event_parse_mouse_button_event (event, &button, &x, &y) ||
      (button != 1 && button != 3) ||
      !(x >= 0 && y >= 0 && x < G_MAXINT && y < G_MAXINT))
    return FALSE;

  /* No frame has done so, if play is paused. */
  hand_over_controls (self, scene);
  const guint region = gst_vloop_dynamism_scene_find_region (
      scene, x, y, &is_looping);
  if (region > 0)
    gst_vloop_loop_session_set_region_level (
        self, region, button == 3 ? GST_VLOOP_FOLLOW : (gdouble) !is_looping);
  return region > 0;
}
