/* Fuzzes URIs and their parameters. The elements stay in NULL, and open
 * nothing. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../gst/vloop/texturesrc/gstvloopuri.h"
#include "fuzz.h"

static GObject *clip, *solvers[2];

void
fuzz_set_up (void)
{
  clip = fuzz_make_element ("vloopclipsrc");
  solvers[GST_VLOOP_MODE_TEXTURE] = fuzz_make_element ("videotexture");
  solvers[GST_VLOOP_MODE_LOOP] = fuzz_make_element ("vloopsolve");
}

static void
try_location (GstVloopMode mode, const gchar *uri)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *location = gst_vloop_uri_get_location (uri, &error);

  fuzz_check_outcome (location != NULL, error);
  if (location == NULL)
    return;

  /* No name may turn into parameters, or into another name. */
  g_autofree gchar *made = gst_vloop_uri_new (mode, location);
  g_autofree gchar *again = gst_vloop_uri_get_location (made, NULL);
  g_assert_cmpstr (again, ==, location);
  g_assert_null (strchr (made, '?'));
}

static void
try_parameters (GObject *solver, const gchar *uri)
{
  GObject *const objects[] = { clip, solver, NULL };
  GstVloopUriChanges *changes = NULL;
  g_autoptr (GError) error = NULL;
  g_autofree gchar *named = gst_vloop_uri_get_parameter (uri, "plan-location");
  g_autofree gchar *plan = NULL, *plan_after = NULL;
  gboolean is_read_only;

  const gboolean is_applied = gst_vloop_uri_apply (
      uri, objects, &changes, &error);
  fuzz_check_outcome (is_applied, error);
  g_object_get (
      solver, "plan-location", &plan, "plan-read-only", &is_read_only, NULL);
  g_assert_true (plan == NULL || is_read_only);
  g_assert_true (!is_applied || g_strcmp0 (plan, named) == 0);

  gst_vloop_uri_revert (&changes);
  g_object_get (solver, "plan-location", &plan_after, "plan-read-only",
      &is_read_only, NULL);
  g_assert_true (plan_after == NULL && !is_read_only);
}

void
fuzz_try (const guint8 *data, gsize size)
{
  g_autofree gchar *uri = fuzz_get_text (data, size);
  g_autofree gchar *scheme = g_ascii_strdown (uri, strcspn (uri, ":"));
  const GQuark known = g_quark_try_string (scheme);
  GstVloopMode mode;

  if (!gst_vloop_uri_get_mode (uri, &mode)) {
    /* GLib never frees an interned string. */
    g_assert_cmpuint (g_quark_try_string (scheme), ==, known);
    return;
  }
  try_location (mode, uri);
  try_parameters (solvers[mode], uri);
}
