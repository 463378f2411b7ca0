/* Dates, weekdays and times at which something is due.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "hours.h"

#include <gst/gst.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#define MINUTES_A_DAY (24 * 60)
#define N_WEEKDAYS 7
/* Dates are numbers such as 20261224, or 1224 for every year. */
#define YEAR 10000

typedef struct
{
  gint first, last;
} Span;

/* It holds on a day that has one of its dates and one of its weekdays, at one
 * of its times. What is empty does not limit it. */
typedef struct
{
  gboolean is_exception;
  GArray *dates; /* Span */
  guint weekdays; /* Monday is the lowest bit. */
  GArray *times; /* Span of minutes; the last is the first one after it. */
} Rule;

struct _VloopHours
{
  GArray *rules;
};

static void
clear_rule (gpointer data)
{
  const Rule *rule = data;

  g_array_unref (rule->dates);
  g_array_unref (rule->times);
}

VloopHours *
vloop_hours_new (void)
{
  VloopHours *self = g_new (VloopHours, 1);

  self->rules = g_array_new (FALSE, FALSE, sizeof (Rule));
  g_array_set_clear_func (self->rules, clear_rule);
  return self;
}

void
vloop_hours_free (VloopHours *self)
{
  g_array_unref (self->rules);
  g_free (self);
}

/* Each of these reads from @text on, and returns -1 if it cannot. */

static gint
read_digits (const gchar **text, gsize least, gsize most)
{
  const gsize n = strspn (*text, G_CSET_DIGITS);
  const gchar *start = *text;

  *text += n;
  return n >= least && n <= most ? (gint) g_ascii_strtoll (start, NULL, 10)
                                 : -1;
}

static gboolean
skip (const gchar **text, const gchar *mark)
{
  const gboolean is_there = g_str_has_prefix (*text, mark);

  *text += is_there ? strlen (mark) : 0;
  return is_there;
}

static gint
read_time (const gchar **text)
{
  const gint hour = read_digits (text, 1, 2);
  const gint minute = skip (text, ":") ? read_digits (text, 2, 2) : -1;

  return hour >= 0 && minute >= 0 && minute < 60 &&
          60 * hour + minute <= MINUTES_A_DAY
      ? 60 * hour + minute
      : -1;
}

/* A date without a year is written --MM-DD, as ISO 8601 has it; 10-12 could be
 * hours. */
static gint
read_date (const gchar **text)
{
  const gint year = skip (text, "-") ? 0 : read_digits (text, 4, 4);
  const gint month = skip (text, "-") ? read_digits (text, 2, 2) : -1;
  const gint day = skip (text, "-") ? read_digits (text, 2, 2) : -1;

  return year >= 0 && month > 0 && day > 0 &&
          g_date_valid_dmy (day, month, year > 0 ? year : 2000)
      ? year * YEAR + 100 * month + day
      : -1;
}

static gint
read_weekday (const gchar **text)
{
  static const gchar *const names[N_WEEKDAYS] = { "monday", "tuesday",
    "wednesday", "thursday", "friday", "saturday", "sunday" };
  const gsize n = strspn (*text, G_CSET_a_2_z);
  gint day = N_WEEKDAYS - 1;

  while (day >= 0 && (n < 2 || strncmp (*text, names[day], n) != 0))
    day--;
  *text += n;
  return day;
}

static gboolean
add_times (Rule *rule, const gchar *word)
{
  Span span = { read_time (&word), -1 };

  span.last = skip (&word, "-") ? read_time (&word) : -1;
  if (span.first < 0 || span.first == MINUTES_A_DAY || span.last < 0 ||
      span.first == span.last || *word != '\0')
    return FALSE;
  span.last += span.last < span.first ? MINUTES_A_DAY : 0;
  g_array_append_val (rule->times, span);
  return TRUE;
}

static gboolean
add_dates (Rule *rule, const gchar *word)
{
  const gboolean has_first = !g_str_has_prefix (word, "..");
  Span span = { has_first ? read_date (&word) : YEAR, 0 };

  span.last = span.first;
  if (skip (&word, ".."))
    span.last = *word != '\0' || !has_first ? read_date (&word) : G_MAXINT;
  if (span.first < 0 || span.last < 0 || *word != '\0' ||
      (span.first < YEAR) != (span.last < YEAR) ||
      (span.first >= YEAR && span.last < span.first))
    return FALSE;
  g_array_append_val (rule->dates, span);
  return TRUE;
}

static gboolean
add_weekdays (Rule *rule, const gchar *word)
{
  const gint first = read_weekday (&word);
  const gint last = skip (&word, "-") ? read_weekday (&word) : first;

  if (first < 0 || last < 0 || *word != '\0')
    return FALSE;
  for (gint i = 0; i <= (last - first + N_WEEKDAYS) % N_WEEKDAYS; i++)
    rule->weekdays |= 1u << (first + i) % N_WEEKDAYS;
  return TRUE;
}

/* In lower case, with no space inside a range, and with plain hyphens and
 * spaces. */
static GStrv
split_words (const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);
  g_autofree gchar *lower = g_ascii_strdown (valid, -1);
  g_autoptr (GRegex)
      range = g_regex_new ("\\s*[\u2013\u2212]\\s*|\\s+-\\s+", 0, 0, NULL);
  g_autofree gchar *joined = g_regex_replace_literal (
      range, lower, -1, 0, "-", 0, NULL);

  return g_regex_split_simple ("[\\s,]+", joined ? joined : lower, 0, 0);
}

static gboolean
add_rule (VloopHours *self, const gchar *text, GError **error)
{
  g_auto (GStrv) words = split_words (text);
  Rule rule = { .dates = g_array_new (FALSE, FALSE, sizeof (Span)),
    .times = g_array_new (FALSE, FALSE, sizeof (Span)) };
  const gchar *wrong = NULL;
  guint n_words = 0;

  for (gchar **word = words; *word != NULL && wrong == NULL; word++) {
    if (**word == '\0')
      continue;
    if (n_words++ == 0 && g_str_equal (*word, "except"))
      rule.is_exception = TRUE;
    /* Days after times would seem to begin a rule of their own. */
    else if (!add_times (&rule, *word) &&
        (rule.times->len > 0 ||
            (!add_dates (&rule, *word) && !add_weekdays (&rule, *word))))
      wrong = *word;
  }
  if (rule.is_exception && n_words == 1)
    wrong = "except";
  if (wrong == NULL && n_words > 0) {
    g_array_append_val (self->rules, rule);
    return TRUE;
  }
  clear_rule (&rule);
  return wrong == NULL ||
      gst_vloop_fail_in (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
          _ ("\"%s\" does not fit here. Give days and then times, as in "
             "\"mon-fri "
             "8:00-18:00; 2026-12-24 8:00-12:00; except --12-25\"."),
          wrong);
}

gboolean
vloop_hours_add (VloopHours *self, const gchar *text, GError **error)
{
  g_auto (GStrv) rules = g_strsplit (text, ";", -1);
  const guint n_before = self->rules->len;

  for (guint i = 0; rules[i] != NULL; i++) {
    if (!add_rule (self, rules[i], error)) {
      g_array_set_size (self->rules, n_before);
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
has_day (const Rule *rule, const GDate *day)
{
  const gint yearly = 100 * (gint) g_date_get_month (day) +
      g_date_get_day (day);
  gboolean has_date = rule->dates->len == 0;

  for (guint i = 0; i < rule->dates->len; i++) {
    const Span span = g_array_index (rule->dates, Span, i);
    const gint date = yearly +
        (span.first >= YEAR ? YEAR * g_date_get_year (day) : 0);

    has_date |= span.first <= span.last
        ? date >= span.first && date <= span.last
        : date >= span.first || date <= span.last;
  }
  return has_date &&
      (rule->weekdays == 0 ||
          (rule->weekdays >> (g_date_get_weekday (day) - G_DATE_MONDAY) & 1));
}

/* Whether @now is at or after the @minute of @day. Moments are compared, and
 * not what the clock shows, so that an hour which comes twice opens nothing
 * twice. */
static gboolean
has_reached (GDateTime *now, GDate day, gint minute)
{
  g_date_add_days (&day, minute / MINUTES_A_DAY);
  minute %= MINUTES_A_DAY;

  g_autoptr (GDateTime)
      moment = g_date_time_new (g_date_time_get_timezone (now),
          g_date_get_year (&day), (gint) g_date_get_month (&day),
          g_date_get_day (&day), minute / 60, minute % 60, 0);
  return moment != NULL && g_date_time_compare (now, moment) >= 0;
}

/* Times that run past midnight belong to the day on which they begin. */
static gboolean
holds (const Rule *rule, GDateTime *now)
{
  GDate day = { 0 };

  g_date_set_dmy (&day, g_date_time_get_day_of_month (now),
      g_date_time_get_month (now), g_date_time_get_year (now));
  if (rule->times->len == 0)
    return has_day (rule, &day);
  for (guint n = 0; n < 2; n++, g_date_subtract_days (&day, 1)) {
    for (guint i = 0; has_day (rule, &day) && i < rule->times->len; i++) {
      const Span span = g_array_index (rule->times, Span, i);

      if (has_reached (now, day, span.first) &&
          !has_reached (now, day, span.last))
        return TRUE;
    }
  }
  return FALSE;
}

gboolean
vloop_hours_include (const VloopHours *self, GDateTime *now)
{
  gboolean has_rule = FALSE, is_due = FALSE;

  for (guint i = 0; i < self->rules->len; i++) {
    const Rule *rule = &g_array_index (self->rules, Rule, i);
    const gboolean is_held = holds (rule, now);

    if (rule->is_exception && is_held)
      return FALSE;
    has_rule |= !rule->is_exception;
    is_due |= is_held;
  }
  return is_due || !has_rule;
}
