/* The commands that go to the solver of the item on show.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "steer.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>

#include "../cli/failure.h"

static const gchar *const numbers[] = { "dynamism", "focus", "pan", "position",
  "tilt", "zoom", NULL };
static const gchar *const others[] = { "capture", "region", "release", "view",
  NULL };

static GParamSpec *
find_property (GstElement *solver, const gchar *name)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (solver), name);
}

/* With a sign, @text is a step, which stops at the ends of the range. */
static gboolean
set_number (
    GstElement *solver, GParamSpec *spec, const gchar *text, GError **error)
{
  const gdouble least = MAX (G_PARAM_SPEC_DOUBLE (spec)->minimum, 0);
  const gdouble most = G_PARAM_SPEC_DOUBLE (spec)->maximum;
  const gboolean is_step = text != NULL && (*text == '+' || *text == '-');
  gdouble number, now;

  if (text == NULL || !gst_vloop_parse_number (text, &number) ||
      (!is_step && (number < least || number > most)))
    return vloop_fail_usage (error,
        _ ("\"%s\" takes a number from %.0f to %.0f, with a point, or a step "
           "such as +0.1."),
        spec->name, least, most);
  g_object_get (solver, spec->name, &now, NULL);
  /* Below zero is "off", from where a step starts in the middle. */
  if (is_step)
    number += now < 0 ? 0.5 : now;
  g_object_set (solver, spec->name, CLAMP (number, least, most), NULL);
  return TRUE;
}

static gboolean
is_frozen (GstElement *solver, guint64 region)
{
  g_autofree gchar *levels = NULL;
  g_autofree gchar *frozen = g_strdup_printf ("%u=0", (guint) region);

  g_object_get (solver, "region-levels", &levels, NULL);

  g_auto (GStrv) parts = g_strsplit (levels ? levels : "", ",", -1);
  return g_strv_contains ((const gchar *const *) parts, frozen);
}

static guint
count_regions (GstElement *solver)
{
  g_autoptr (GstStructure) regions = NULL;

  g_signal_emit_by_name (solver, "get-regions", &regions);
  return regions
      ? gst_value_array_get_size (gst_structure_get_value (regions, "regions"))
      : 0;
}

static gboolean
set_region (GstElement *solver, gchar **words, GError **error)
{
  guint64 region;
  gdouble level;

  if (g_strcmp0 (words[0], "all") == 0 && words[1] == NULL) {
    g_object_set (solver, "region-levels", NULL, NULL);
    return TRUE;
  }
  if (words[0] == NULL ||
      !g_ascii_string_to_unsigned (words[0], 10, 0, G_MAXUINT, &region, NULL) ||
      (words[1] != NULL &&
          (!gst_vloop_parse_number (words[1], &level) || level < 0 ||
              level > 1)))
    return vloop_fail_usage (error,
        _ ("\"region\" takes \"all\", or a region's number and perhaps a level "
           "from 0 to 1."));

  const guint n_regions = count_regions (solver);
  if (region < 1 || region > n_regions)
    return vloop_fail_usage (error,
        _ ("There is no region %u. The current item has %u."), (guint) region,
        n_regions);
  if (words[1] == NULL)
    level = is_frozen (solver, region) ? -1 : 0;
  g_signal_emit_by_name (solver, "set-region-level", (guint) region, level);
  return TRUE;
}

static void
toggle_view (GstElement *solver)
{
  gint view;

  g_object_get (solver, "view", &view, NULL);
  gst_util_set_object_arg (
      G_OBJECT (solver), "view", view == 0 ? "regions" : "output");
}

gboolean
vloop_steer_knows (const gchar *word)
{
  return g_strv_contains (numbers, word) || g_strv_contains (others, word);
}

gboolean
vloop_steer (VloopBranch *branch, gchar **words, GError **error)
{
  g_autoptr (GstElement) solver = branch ? vloop_branch_get_solver (branch)
                                         : NULL;
  g_autofree gchar *line = g_strjoinv (" ", words);
  const gboolean is_number = g_strv_contains (numbers, words[0]);
  const gboolean is_region = g_str_equal (words[0], "region");
  const gboolean is_view = g_str_equal (words[0], "view");
  GParamSpec *spec = solver
      ? find_property (solver, is_number ? words[0] : "region-levels")
      : NULL;

  if (g_strv_length (words) > (is_region ? 3 : is_number ? 2 : 1))
    return vloop_fail_usage (error, _ ("\"%s\" has too many words."), line);
  if (is_number || is_region || is_view
          ? spec == NULL
          : solver == NULL || branch->camera == NULL)
    return vloop_fail_usage (
        error, _ ("\"%s\" does not apply to the current item."), line);
  if (is_number)
    return set_number (solver, spec, words[1], error);
  if (is_region)
    return set_region (solver, words + 1, error);
  if (is_view)
    toggle_view (solver);
  else
    g_signal_emit_by_name (solver, words[0]);
  return TRUE;
}
