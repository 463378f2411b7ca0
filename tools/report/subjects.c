/* The list of subjects, in words.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "subjects.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>

static const struct
{
  const gchar *treatment, *words;
} table[] = {
  { "keep", N_ ("kept whole") },
  { "morph", N_ ("joined by a morph") },
  { "bounce", N_ ("bounced") },
  { "fade", N_ ("faded in or out") },
  { "freeze", N_ ("frozen") },
  { "remove", N_ ("removed") },
};

static guint
find_row (const GstStructure *subject)
{
  guint row = 0;

  while (row + 1 < G_N_ELEMENTS (table) &&
      !g_str_equal (table[row].treatment,
          gst_structure_get_string (subject, "treatment")))
    row++;
  return row;
}

gchar *
vloop_subject_describe (const GstStructure *subject)
{
  gint x = 0, y = 0, width = 0, height = 0;
  GstClockTime time = 0, start = 0, stop = 0;
  guint id = 0;

  gst_structure_get (subject, "id", G_TYPE_UINT, &id, "x", G_TYPE_INT, &x, "y",
      G_TYPE_INT, &y, "width", G_TYPE_INT, &width, "height", G_TYPE_INT,
      &height, "time", G_TYPE_UINT64, &time, "start", G_TYPE_UINT64, &start,
      "stop", G_TYPE_UINT64, &stop, NULL);
  return g_strdup_printf (
      _ ("%u: seen from %.1f to %.1f s, %dx%d at %d,%d at %.1f s, %s"), id,
      (gdouble) start / GST_SECOND, (gdouble) stop / GST_SECOND, width, height,
      x, y, (gdouble) time / GST_SECOND, _ (table[find_row (subject)].words));
}

void
vloop_subjects_print (const GstStructure *result)
{
  const guint n = gst_vloop_structure_count (result, "subjects");

  if (n > 0)
    g_print ("%s\n", _ ("Subjects, for --subject:"));
  for (guint i = 0; i < MIN (n, VLOOP_MAX_LISTED_SUBJECTS); i++) {
    g_autofree gchar *text = vloop_subject_describe (
        gst_vloop_structure_get_entry (result, "subjects", i));

    g_print ("  %s\n", text);
  }
  if (n > VLOOP_MAX_LISTED_SUBJECTS)
    g_print (_ ("  The smaller ones, up to %u, are listed by --json.\n"), n);
}

void
vloop_subjects_print_summary (const GstStructure *result)
{
  g_autoptr (GString) text = g_string_new (NULL);
  guint counts[G_N_ELEMENTS (table)] = { 0 };

  for (guint i = 0; i < gst_vloop_structure_count (result, "subjects"); i++)
    counts[find_row (gst_vloop_structure_get_entry (result, "subjects", i))]++;
  for (guint row = 0; row < G_N_ELEMENTS (table); row++) {
    if (counts[row] > 0)
      g_string_append_printf (text, "%s%u %s", text->len > 0 ? ", " : "",
          counts[row], _ (table[row].words));
  }
  if (text->len > 0)
    g_print (_ ("  Subjects: %s.\n"), text->str);
}
