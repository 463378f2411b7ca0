/* The options that set the levels of regions, and the list of regions.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "regions.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/loop-session.h>

#include "../cli/failure.h"

/* The rest are specks, and are in the JSON. */
#define MAX_PRINTED 12

static const struct
{
  const gchar *option;
  gdouble level; /* Negative if each entry gives its own. */
  const gchar *placeholder, *help;
} table[VLOOP_N_REGION_OPTIONS] = {
  { "freeze", 0, "N,...",
      N_ ("Keep these regions still; \"vloop analyze\" lists them") },
  { "wake", 1, "N,...", N_ ("Let these regions move at any --dynamism") },
  { "region", -1, "N=D,...", N_ ("Give regions a dynamism of their own") },
};

void
vloop_regions_add_options (VloopOptions *options, GOptionContext *context)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    const GOptionEntry entries[] = {
      { table[i].option, 0, 0, G_OPTION_ARG_STRING_ARRAY, &options->regions[i],
          _ (table[i].help), table[i].placeholder },
      G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries (context, entries, NULL);
  }
}

static gboolean
refuse (guint row, const gchar *text, GError **error)
{
  return vloop_refuse_option (table[row].option, text,
      table[row].level >= 0
          ? _ ("Give regions from 1 up, such as 2 or 1,3.")
          : _ ("Give regions from 1 up and levels from 0 to 1, such as 2=0.5 "
               "or 1=0,3=0.25."),
      error);
}

/* @seen holds the level of each region that @levels has. */
static gboolean
add_list (guint row, const gchar *text, GHashTable *seen, GString *levels,
    GError **error)
{
  g_auto (GStrv) entries = g_strsplit (text, ",", -1);
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  for (gchar **entry = entries; *entry != NULL; entry++) {
    GstVloopRegionLevel given;

    if (!gst_vloop_parse_region_level (*entry, table[row].level, &given))
      return refuse (row, text, error);

    const guint region = given.region;
    const gdouble level = given.level;
    const gdouble *before = g_hash_table_lookup (
        seen, GUINT_TO_POINTER (region));
    if (before != NULL && *before != level)
      return vloop_fail_usage (
          error, _ ("Region %u is given two different levels."), region);
    g_hash_table_insert (
        seen, GUINT_TO_POINTER (region), g_memdup2 (&level, sizeof level));
    g_string_append_printf (levels, "%s%u=%s", levels->len > 0 ? "," : "",
        region, g_ascii_dtostr (number, sizeof number, level));
  }
  return entries[0] != NULL || refuse (row, text, error);
}

gboolean
vloop_regions_apply (const VloopOptions *options, GError **error)
{
  g_autoptr (GHashTable)
      seen = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  g_autoptr (GString) levels = g_string_new (NULL);

  for (guint row = 0; row < G_N_ELEMENTS (table); row++) {
    for (gchar **text = options->regions[row]; text && *text; text++) {
      if (!add_list (row, *text, seen, levels, error))
        return FALSE;
    }
  }
  if (levels->len > 0)
    g_object_set (options->session, "region-levels", levels->str, NULL);
  return TRUE;
}

static void
print_region (const GstStructure *region)
{
  gint x = 0, y = 0, width = 0, height = 0;
  gdouble share = 0, threshold = 0;
  GstClockTime period = 0;
  guint id = 0;

  gst_structure_get (region, "id", G_TYPE_UINT, &id, "x", G_TYPE_INT, &x, "y",
      G_TYPE_INT, &y, "width", G_TYPE_INT, &width, "height", G_TYPE_INT,
      &height, "share", G_TYPE_DOUBLE, &share, "duration", G_TYPE_UINT64,
      &period, "wake-threshold", G_TYPE_DOUBLE, &threshold, NULL);
  g_print (_ ("  %u: %.1f%% of the picture, %dx%d at %d,%d, repeats after "
              "%.2f s, wakes near dynamism %.2f\n"),
      id, 100 * share, width, height, x, y, (gdouble) period / GST_SECOND,
      threshold);
}

void
vloop_regions_print (const GstStructure *result)
{
  const guint n = gst_vloop_structure_count (result, "regions");

  if (n > 0)
    g_print ("%s\n", _ ("Regions, for --freeze, --wake and --region:"));
  for (guint i = 0; i < MIN (n, MAX_PRINTED); i++)
    print_region (gst_vloop_structure_get_entry (result, "regions", i));
  if (n > MAX_PRINTED)
    g_print (_ ("  The smaller ones, up to %u, are listed by --json.\n"), n);
}
