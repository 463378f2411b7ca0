/* Fuzzes what reads the editor's requests and its projects.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../tools/http/guard.h"
#include "../../tools/project/project.h"
#include "fuzz.h"

#define MAX_WORK 100000

void
fuzz_set_up (void)
{
}

/* A line each for Host, Origin and Authorization. */
static void
try_headers (const gchar *text)
{
  const VloopGuard guard = { (gchar *) "secret", TRUE };
  g_auto (GStrv) lines = g_strsplit (text, "\n", 3);

  if (g_strv_length (lines) == 3 &&
      vloop_guard_check (&guard, TRUE, lines[0], lines[1], lines[2]) == 0) {
    g_assert_true (g_str_has_suffix (lines[2], " secret"));
    g_assert_cmpint (
        g_ascii_strcasecmp (lines[1] + strlen ("http://"), lines[0]), ==, 0);
  }
}

static void
paint (const GstVloopPainting *mask)
{
  g_autoptr (GstVloopPainter) painter = gst_vloop_painter_new ();
  guint64 work = (guint64) mask->width * mask->height;

  for (guint i = 0; i < mask->strokes->len; i++)
    work += gst_vloop_stroke_count_work (
        mask->strokes->pdata[i], mask->width, mask->height);
  if (work <= MAX_WORK)
    g_bytes_unref (gst_vloop_painter_paint (painter, mask, NULL, NULL));
}

/* What was taken is saved as JSON that is taken again. */
static void
use_edits (const VloopEdits *edits)
{
  g_autofree gchar *text = vloop_json_to_string (edits->json);
  g_autoptr (JsonObject) json = vloop_json_parse (text, strlen (text), NULL);
  g_autoptr (VloopEdits) again = json ? vloop_edits_new (json, NULL) : NULL;

  g_assert_nonnull (again);
  if (edits->mask.width > 0)
    paint (&edits->mask);
}

void
fuzz_try (const guint8 *data, gsize size)
{
  g_autofree gchar *text = fuzz_get_text (data, size);
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);
  g_autoptr (VloopProject) project = g_new0 (VloopProject, 1);
  g_autoptr (GError) error = NULL, project_error = NULL;
  g_autoptr (JsonObject)
      json = vloop_json_parse ((const gchar *) data, size, &error);
  g_autoptr (VloopEdits) edits = json ? vloop_edits_new (json, &error) : NULL;

  try_headers (text);
  fuzz_check_outcome (edits != NULL, error);
  if (edits != NULL)
    use_edits (edits);

  project->folder = g_strdup ("/projects");
  const gboolean is_read = vloop_project_parse (project, bytes, &project_error);
  fuzz_check_outcome (is_read, project_error);
  if (is_read)
    use_edits (project->edits);
}
