/* vloopsolve's controls: the dynamism of the whole, and of each region.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/video/navigation.h>
#include <gst/vloop/base/i18n.h>

#include "gstvloopsolve-private.h"

static GstVloopScene *
get_scene (GstVloopSolve *self)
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

static gboolean
parse_level (GArray *levels, gchar *text)
{
  g_auto (GStrv) halves = g_strsplit (text, "=", 2);
  guint64 region;
  gchar *end;

  if (g_strv_length (halves) != 2 ||
      !g_ascii_string_to_unsigned (
          g_strstrip (halves[0]), 10, 1, G_MAXUINT16, &region, NULL))
    return FALSE;

  const gdouble level = g_ascii_strtod (g_strstrip (halves[1]), &end);
  if (end == halves[1] || *end != '\0' || !(level >= 0 && level <= 1))
    return FALSE;
  store_level (levels, region, level);
  return TRUE;
}

void
gst_vloop_solve_set_region_levels (GstVloopSolve *self, const gchar *text)
{
  g_auto (GStrv) entries = g_strsplit (text ? text : "", ",", -1);
  g_autoptr (GArray)
      levels = g_array_new (FALSE, FALSE, sizeof (GstVloopRegionLevel));

  g_clear_pointer (&self->bad_levels, g_free);
  for (gchar **entry = entries; *entry != NULL && self->bad_levels == NULL;
       entry++) {
    if (!parse_level (levels, *entry))
      self->bad_levels = g_utf8_make_valid (text, -1);
  }
  if (self->bad_levels == NULL) {
    g_array_unref (self->region_levels);
    self->region_levels = g_steal_pointer (&levels);
  }
}

gchar *
gst_vloop_solve_get_region_levels (GstVloopSolve *self)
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
gst_vloop_solve_check_regions (GstVloopSolve *self, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *bad = g_strdup (self->bad_levels);
  GST_OBJECT_UNLOCK (self);

  if (bad != NULL)
    g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS,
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
post_regions_once (GstVloopSolve *self, GstVloopScene *scene)
{
  if (!gst_vloop_dynamism_scene_has_levels (scene))
    return;

  GST_OBJECT_LOCK (self);
  const gboolean is_new = !self->has_posted_regions;
  self->has_posted_regions = TRUE;
  GST_OBJECT_UNLOCK (self);

  if (is_new)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self), describe_regions (scene)));
}

gboolean
gst_vloop_solve_adopt_scene (
    GstVloopSolve *self, GstVloopScene *scene, GError **error)
{
  const gboolean is_controlled = gst_object_has_active_control_bindings (
      GST_OBJECT (self));
  guint highest = 0;

  GST_OBJECT_LOCK (self);
  g_autoptr (GstVloopScene) before = self->scene;
  self->scene = scene ? gst_vloop_scene_ref (scene) : NULL;
  self->has_posted_regions = FALSE;
  for (guint i = 0; i < self->region_levels->len; i++)
    highest = MAX (highest,
        g_array_index (self->region_levels, GstVloopRegionLevel, i).region);
  const gboolean needs_levels = is_controlled || highest > 0 ||
      self->dynamism < 1 || gst_vloop_view_needs_levels (self->view);
  GST_OBJECT_UNLOCK (self);

  if (scene == NULL || scene == before || !needs_levels)
    return TRUE;

  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      scene, error);
  if (levels == NULL)
    return FALSE;
  if (highest > levels->n_regions)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        (_ ("There is no region %u; the highest is %u."), highest,
            levels->n_regions),
        (NULL));
  post_regions_once (self, scene);
  return TRUE;
}

static void
hand_over_controls (GstVloopSolve *self, GstVloopScene *scene)
{
  GST_OBJECT_LOCK (self);
  const gdouble dynamism = self->dynamism;
  g_autoptr (GArray) levels = g_array_copy (self->region_levels);
  GST_OBJECT_UNLOCK (self);

  gst_vloop_dynamism_scene_set_levels (
      scene, dynamism, (const GstVloopRegionLevel *) levels->data, levels->len);
}

void
gst_vloop_solve_steer (GstVloopBase *base, GstVloopScene *scene, guint64 n)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (base);
  g_autoptr (GError) error = NULL;

  hand_over_controls (self, scene);
  post_regions_once (self, scene);

  if (!gst_vloop_solve_check_regions (self, &error)) {
    GST_ELEMENT_WARNING (
        self, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
    GST_OBJECT_LOCK (self);
    g_clear_pointer (&self->bad_levels, g_free);
    GST_OBJECT_UNLOCK (self);
  }
}

static void
set_region_level (GstVloopSolve *self, guint region, gdouble level)
{
  GST_OBJECT_LOCK (self);
  store_level (self->region_levels, region, level);
  GST_OBJECT_UNLOCK (self);
  g_object_notify (G_OBJECT (self), "region-levels");
}

static guint
get_region_at (GstVloopSolve *self, gint x, gint y)
{
  g_autoptr (GstVloopScene) scene = get_scene (self);

  return scene ? gst_vloop_dynamism_scene_find_region (scene, x, y, NULL) : 0;
}

static GstStructure *
get_regions (GstVloopSolve *self)
{
  g_autoptr (GstVloopScene) scene = get_scene (self);

  return scene ? describe_regions (scene) : NULL;
}

/* The left button toggles a region, and the right one has it follow again. */
gboolean
gst_vloop_solve_navigate (GstVloopBase *base, GstEvent *event)
{
  GstVloopSolve *self = GST_VLOOP_SOLVE (base);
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
    set_region_level (
        self, region, button == 3 ? GST_VLOOP_FOLLOW : (gdouble) !is_looping);
  return region > 0;
}

void
gst_vloop_solve_install_signals (GstVloopSolveClass *klass)
{
  const GType type = G_TYPE_FROM_CLASS (klass);
  const GSignalFlags flags = G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION;

  /**
   * GstVloopSolve::set-region-level:
   * @region: from 1 up
   * @level: 0 freezes it and 1 wakes it; -1 has it follow
   * #GstVloopSolve:dynamism
   */
  g_signal_new_class_handler ("set-region-level", type, flags,
      G_CALLBACK (set_region_level), NULL, NULL, NULL, G_TYPE_NONE, 2,
      G_TYPE_UINT, G_TYPE_DOUBLE);
  /**
   * GstVloopSolve::get-region-at:
   * @x: in pixels
   * @y: in pixels
   *
   * Returns: the region there; 0 if there is none, or no loop yet
   */
  g_signal_new_class_handler ("get-region-at", type, flags,
      G_CALLBACK (get_region_at), NULL, NULL, NULL, G_TYPE_UINT, 2, G_TYPE_INT,
      G_TYPE_INT);
  /**
   * GstVloopSolve::get-regions:
   *
   * Returns: (nullable): what the vloop-regions message holds, once there is a
   * loop
   */
  g_signal_new_class_handler ("get-regions", type, flags,
      G_CALLBACK (get_regions), NULL, NULL, NULL, GST_TYPE_STRUCTURE, 0);
}
