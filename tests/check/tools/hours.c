/* Tests of opening hours, with a clock of their own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../../tools/player/list/hours.h"

#include <gst/check/gstcheck.h>

/* Berlin's. In 2027, summer time is from 28 March until 31 October. */
#define ZONE "CET-1CEST,M3.5.0,M10.5.0/3"

/* From midnight on the first day, for three days: the local times at which it
 * goes on and off. */
static const struct
{
  const gchar *rules, *day, *changes;
} cases[] = {
  { "mon-fri 8:00-18:00", "2027-01-01", "+01 08:00 -01 18:00" },
  { "Sat, Sunday 9:00 – 12:00 14:00-24:00", "2027-01-03",
      "+03 09:00 -03 12:00 +03 14:00 -04 00:00" },
  { "sat-mon", "2027-01-03", "+03 00:00 -05 00:00" },
  { "fri 22:00-2:00", "2027-01-01", "+01 22:00 -02 02:00" },
  { "2026-12-31 23:00-1:00", "2027-01-01", "+01 00:00 -01 01:00" },
  { "--12-30..--01-01", "2026-12-31", "+31 00:00 -02 00:00" },
  { "2027-01-02..", "2027-01-01", "+02 00:00" },
  { "..2027-01-01", "2027-01-01", "+01 00:00 -02 00:00" },
  { "except --12-25", "2027-12-24", "+24 00:00 -25 00:00 +26 00:00" },
  { "8:00-9:00; except sat-sun", "2027-01-01", "+01 08:00 -01 09:00" },
  { "sat 20:00-8:00", "2027-03-27", "+27 20:00 -28 08:00" },
  { "sat 20:00-8:00", "2027-10-30", "+30 20:00 -31 08:00" },
  /* That time does not come, and then comes twice. */
  { "sun 2:30-6:00", "2027-03-27", "+28 03:00 -28 06:00" },
  { "sun 1:00-2:30", "2027-10-30", "+31 01:00 -31 02:30" },
};

GST_START_TEST (test_changes)
{
  g_autoptr (VloopHours) hours = vloop_hours_new ();
  g_autoptr (GTimeZone) zone = g_time_zone_new_identifier (ZONE);
  g_autofree gchar *midnight = g_strconcat (
      cases[__i__].day, "T00:00:00", NULL);
  g_autoptr (GDateTime) start = g_date_time_new_from_iso8601 (midnight, zone);
  g_autoptr (GString) changes = g_string_new (NULL);
  gboolean is_on = FALSE;

  fail_unless (vloop_hours_add (hours, cases[__i__].rules, NULL));
  for (gint minute = 0; minute < 3 * 24 * 60; minute++) {
    g_autoptr (GDateTime) now = g_date_time_add_minutes (start, minute);
    g_autofree gchar *text = g_date_time_format (now, "%d %H:%M");

    if (vloop_hours_include (hours, now) != is_on) {
      g_string_append_printf (changes, " %c%s", is_on ? '-' : '+', text);
      is_on = !is_on;
    }
  }
  fail_unless_equals_string (g_strchug (changes->str), cases[__i__].changes);
}
GST_END_TEST;

static const gchar *const wrong[] = { "8-18", "8:00", "8:60-9:00", "8:00-25:00",
  "8:00-8:00", "8:00-9:00 mon", "01/02/2027", "2027-02-30",
  "2027-02-02..2027-02-01", "montag", "except", "1970-01-01; m" };

GST_START_TEST (test_refusals)
{
  g_autoptr (VloopHours) hours = vloop_hours_new ();
  g_autoptr (GDateTime) now = g_date_time_new_utc (2027, 1, 1, 0, 0, 0);
  g_autoptr (GError) error = NULL;

  fail_if (vloop_hours_add (hours, wrong[__i__], &error));
  fail_unless (error != NULL && vloop_hours_include (hours, now));
}
GST_END_TEST;

static Suite *
hours_suite (void)
{
  Suite *suite = suite_create ("hours");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_changes, 0, G_N_ELEMENTS (cases));
  tcase_add_loop_test (tests, test_refusals, 0, G_N_ELEMENTS (wrong));
  return suite;
}

GST_CHECK_MAIN (hours)
