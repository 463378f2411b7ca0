/* The options that stand for an element's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "settings.h"

#include <gst/vloop/core/i18n.h>
#include <gst/vloop/core/units.h>
#include <string.h>

#include "failure.h"

/* Fills @value, which has the property's type, or says what was expected. */
typedef gboolean (*ParseFunc) (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected);

static gchar *
list_choices (GParamSpec *pspec)
{
  const GEnumClass *klass = G_PARAM_SPEC_ENUM (pspec)->enum_class;
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < klass->n_values; i++)
    g_string_append_printf (
        list, "%s%s", i ? ", " : "", klass->values[i].value_nick);
  return g_string_free (list, FALSE);
}

static gboolean
parse_choice (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  const GEnumValue *choice = g_enum_get_value_by_nick (
      G_PARAM_SPEC_ENUM (pspec)->enum_class, text);

  if (choice == NULL) {
    g_autofree gchar *list = list_choices (pspec);

    *expected = g_strdup_printf (_ ("Choose from: %s."), list);
    return FALSE;
  }
  g_value_set_enum (value, choice->value);
  return TRUE;
}

/* To the elements a time or size of 0 means "the default", which is not what
 * someone who types it has in mind. */
static gboolean
parse_time (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  GstClockTime time;

  if (!gst_vloop_parse_time (text, &time) || time == 0) {
    *expected = g_strdup (
        _ ("Give a time above zero, such as 4, 4.5s, 500ms or 1:02.5."));
    return FALSE;
  }
  g_value_set_uint64 (value, time);
  return TRUE;
}

static gboolean
parse_moment (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  GstClockTime time;

  if (!gst_vloop_parse_time (text, &time) || time > G_MAXINT64) {
    *expected = g_strdup (_ ("Give a time such as 4, 4.5s, 500ms or 1:02.5."));
    return FALSE;
  }
  g_value_set_uint64 (value, time);
  return TRUE;
}

static gboolean
parse_time_or_all (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  if (!g_str_equal (text, "all"))
    return parse_time (text, pspec, value, expected);
  g_value_set_uint64 (value, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
parse_size (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  guint64 n_bytes;

  if (!gst_vloop_parse_size (text, &n_bytes) || n_bytes == 0) {
    *expected = g_strdup (_ ("Give a size above zero, such as 500M or 2G."));
    return FALSE;
  }
  g_value_set_uint64 (value, n_bytes);
  return TRUE;
}

static gboolean
parse_count (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  const GParamSpecUInt *range = G_PARAM_SPEC_UINT (pspec);
  guint64 count;

  if (!g_ascii_string_to_unsigned (
          text, 10, range->minimum, range->maximum, &count, NULL)) {
    *expected = g_strdup_printf (_ ("Give a whole number from %u to %u."),
        range->minimum, range->maximum);
    return FALSE;
  }
  g_value_set_uint (value, count);
  return TRUE;
}

static gboolean
parse_number (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  const GParamSpecDouble *range = G_PARAM_SPEC_DOUBLE (pspec);
  /* Below zero is "off", which is said by leaving the option out. */
  const gdouble least = MAX (range->minimum, 0);
  gchar *end, ends[2][G_ASCII_DTOSTR_BUF_SIZE];
  const gdouble number = g_ascii_strtod (text, &end);

  if (end == text || *end != '\0' ||
      !(number >= least && number <= range->maximum)) {
    *expected = g_strdup_printf (_ ("Give a number from %s to %s."),
        g_ascii_formatd (ends[0], sizeof ends[0], "%g", least),
        g_ascii_formatd (ends[1], sizeof ends[1], "%g", range->maximum));
    return FALSE;
  }
  g_value_set_double (value, number);
  return TRUE;
}

static gboolean
parse_file (
    const gchar *text, GParamSpec *pspec, GValue *value, gchar **expected)
{
  if (*text == '\0')
    *expected = g_strdup (_ ("Give the name of a file."));
  g_value_set_string (value, text);
  return *text != '\0';
}

typedef struct
{
  const gchar *option;
  const gchar *property;
  ParseFunc parse;
  const gchar *placeholder;
  const gchar *help;
  const gchar *element; /* If it is not for each that has the property. */
} Setting;

/* Of two rows for one option, the first that applies counts. */
static const Setting table[] = {
  { "method", "method", parse_choice, "M", N_ ("How to loop"), NULL },
  { "effort", "effort", parse_choice, "E", N_ ("How hard to search"), NULL },
  { "length", "duration", parse_time, "T",
      N_ ("Length of the output (default: 60s)"), "videotexture" },
  { "length", "loop-duration", parse_time, "T",
      N_ ("Exact length of the loop (default: what suits the clip)"), NULL },
  { "seed", "seed", parse_count, "N",
      N_ ("Picks the order of play (default: 0)"), "videotexture" },
  { "sigma", "sigma", parse_number, "X",
      N_ ("Lower takes only the best jumps, higher takes more (default: 1)"),
      NULL },
  { "variety", "variety", parse_number, "X",
      N_ ("How hard to avoid what has been shown; 0 is not at all"), NULL },
  { "transition", "transition", parse_choice, "K", N_ ("How to hide jumps"),
      NULL },
  { "max-regions", "max-regions", parse_count, "N",
      N_ ("Parts of the picture that may jump independently"), NULL },
  { "mask", "mask-location", parse_file, "IMAGE",
      N_ ("What may move: white may, and black is still"), NULL },
  { "dynamism", "dynamism", parse_number, "D",
      N_ ("From a still (0) to all the motion (1, the default)"), NULL },
  { "still-time", "still-time", parse_moment, "T",
      N_ ("The frame of IN that still parts show (default: a clean mix)"),
      NULL },
  { "focus", "focus", parse_number, "X",
      N_ ("Stay near this place in the clip, from 0 to 1"), NULL },
  { "focus-width", "focus-width", parse_number, "X",
      N_ ("Share of the clip that counts as near"), NULL },
  { "dilation", "dilation", parse_number, "X",
      N_ ("Go through the clip once, in this many times its length"), NULL },
  { "min-period", "min-period", parse_time, "T",
      N_ ("Shortest stretch of the clip that may repeat"), NULL },
  { "max-period", "max-period", parse_time, "T",
      N_ ("Longest stretch of the clip that may repeat"), NULL },
  { "stabilize", "stabilize", parse_choice, "S",
      N_ ("How to steady a shaky clip"), NULL },
  { "capture-duration", "capture-duration", parse_time_or_all, "T",
      N_ ("How much of IN to use, or \"all\" (default: 60s)"), "videotexture" },
  { "capture-duration", "capture-duration", parse_time_or_all, "T",
      N_ ("How much of IN to use, or \"all\" (default: 10s)"), NULL },
  { "plan", "plan-location", parse_file, "FILE",
      N_ ("Use the plan in FILE if it fits; else solve, and save it there"),
      NULL },
  { "max-memory", "max-memory", parse_size, "SIZE",
      N_ ("Memory for the clip (default: half of what there is)"), NULL },
  { "threads", "n-threads", parse_count, "N",
      N_ ("Threads to work with (default: one per core)"), NULL },
  { "view", "view", parse_choice, "V", N_ ("The loop, or a map of it"), NULL },
};

/* Each turns a property off if it begins with "no-", and else on. */
static const struct
{
  const gchar *option, *property, *help;
} switches[] = {
  { "no-trim", "trim",
      N_ ("Keep black frames, fades, cuts and jolts in the clip") },
  { "no-equalize", "equalize", N_ ("Leave changes of exposure as they are") },
  { "no-regions", "regions",
      N_ ("List no regions, which saves time and memory") },
  { "free-run", "free-run",
      N_ ("Let each part keep its own period: OUT lasts --length (default: "
          "60s), and is no loop") },
};

struct _VloopSettings
{
  GstElement *element;
  gchar *values[G_N_ELEMENTS (table)];
  gchar *help[G_N_ELEMENTS (table)];
  gboolean is_given[G_N_ELEMENTS (switches)];
};

VloopSettings *
vloop_settings_new (GstElement *element)
{
  VloopSettings *self = g_new0 (VloopSettings, 1);

  self->element = element;
  return self;
}

void
vloop_settings_free (VloopSettings *self)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_free (self->values[i]);
    g_free (self->help[i]);
  }
  g_free (self);
}

static GParamSpec *
find_property (const VloopSettings *self, const gchar *name)
{
  return g_object_class_find_property (
      G_OBJECT_GET_CLASS (self->element), name);
}

static gchar *
make_help (const Setting *setting, GParamSpec *pspec)
{
  if (!G_IS_PARAM_SPEC_ENUM (pspec))
    return g_strdup (_ (setting->help));

  const GParamSpecEnum *spec = G_PARAM_SPEC_ENUM (pspec);
  g_autofree gchar *list = list_choices (pspec);
  /* TRANSLATORS: what an option does, its choices, and the default choice. */
  return g_strdup_printf (_ ("%s: %s (default: %s)"), _ (setting->help), list,
      g_enum_get_value (spec->enum_class, spec->default_value)->value_nick);
}

static void
add_option (GOptionContext *context, const Setting *setting, gchar **value,
    const gchar *help)
{
  const GOptionArg kind = setting->parse == parse_file ? G_OPTION_ARG_FILENAME
                                                       : G_OPTION_ARG_STRING;
  const GOptionEntry entries[] = {
    { setting->option, 0, 0, kind, value, help, setting->placeholder },
    G_OPTION_ENTRY_NULL,
  };

  g_option_context_add_main_entries (context, entries, NULL);
}

static gboolean
is_omitted (const gchar *const *omitted, const gchar *option)
{
  return omitted != NULL && g_strv_contains (omitted, option);
}

void
vloop_settings_add_options (
    VloopSettings *self, const gchar *const *omitted, GOptionContext *context)
{
  const gchar *element = GST_OBJECT_NAME (
      gst_element_get_factory (self->element));
  const gchar *last = "";

  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    GParamSpec *pspec = find_property (self, table[i].property);

    if (pspec == NULL || g_str_equal (table[i].option, last) ||
        is_omitted (omitted, table[i].option) ||
        (table[i].element != NULL && !g_str_equal (table[i].element, element)))
      continue;
    self->help[i] = make_help (&table[i], pspec);
    add_option (context, &table[i], &self->values[i], self->help[i]);
    last = table[i].option;
  }
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++) {
    const GOptionEntry entries[] = {
      { switches[i].option, 0, 0, G_OPTION_ARG_NONE, &self->is_given[i],
          _ (switches[i].help), NULL },
      G_OPTION_ENTRY_NULL,
    };

    if (find_property (self, switches[i].property) != NULL &&
        !is_omitted (omitted, switches[i].option))
      g_option_context_add_main_entries (context, entries, NULL);
  }
}

static gboolean
refuse_value (const gchar *option, const gchar *text, const gchar *expected,
    GError **error)
{
  /* TRANSLATORS: the last value is a sentence that says what is allowed. */
  return vloop_fail_usage (
      error, _ ("--%s cannot be \"%s\". %s"), option, text, expected);
}

static gboolean
apply_one (VloopSettings *self, const Setting *setting, const gchar *text,
    GError **error)
{
  GParamSpec *pspec = find_property (self, setting->property);
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree gchar *expected = NULL;

  if (!setting->parse (
          text, pspec, g_value_init (&value, pspec->value_type), &expected))
    return refuse_value (setting->option, text, expected, error);
  g_object_set_property (G_OBJECT (self->element), pspec->name, &value);
  return TRUE;
}

/* What runs free has no length of its own, so --length is the output's. */
static void
redirect_length (VloopSettings *self)
{
  gboolean runs_free = FALSE;
  GstClockTime length;

  if (find_property (self, "free-run") != NULL)
    g_object_get (
        self->element, "free-run", &runs_free, "loop-duration", &length, NULL);
  if (runs_free)
    g_object_set (self->element, "duration", length, "loop-duration",
        (GstClockTime) 0, NULL);
}

/* The element learns of this one only when it has read the clip. */
static gboolean
check_capture (VloopSettings *self, GError **error)
{
  GstClockTime period, capture;

  if (find_property (self, "min-period") == NULL)
    return TRUE;
  g_object_get (
      self->element, "min-period", &period, "capture-duration", &capture, NULL);
  return capture == 0 || period <= capture ||
      vloop_fail_usage (error, _ ("%s (%g s) is longer than %s (%g s)."),
          "--min-period", (gdouble) period / GST_SECOND, "--capture-duration",
          (gdouble) capture / GST_SECOND);
}

/* An element refuses to start on settings that no clip could satisfy. */
static gboolean
check_element (GstElement *element, GError **error)
{
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GError) refusal = NULL;

  gst_element_set_bus (element, bus);
  gst_element_set_state (element, GST_STATE_PAUSED);
  gst_element_set_state (element, GST_STATE_NULL);
  gst_element_set_bus (element, NULL);

  g_autoptr (GstMessage)
      message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  if (message == NULL)
    return TRUE;
  gst_message_parse_error (message, &refusal, NULL);
  g_autofree gchar *text = vloop_settings_reword (refusal->message);
  return vloop_fail_usage (error, "%s", text);
}

gboolean
vloop_settings_apply (VloopSettings *self, GError **error)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    if (self->values[i] != NULL &&
        !apply_one (self, &table[i], self->values[i], error))
      return FALSE;
  }
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++) {
    if (self->is_given[i])
      g_object_set (self->element, switches[i].property,
          !g_str_has_prefix (switches[i].option, "no-"), NULL);
  }
  redirect_length (self);
  return check_capture (self, error) && check_element (self->element, error);
}

gchar *
vloop_settings_reword (const gchar *message)
{
  GString *text = g_string_new (message);

  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_autofree gchar *option = g_strconcat ("--", table[i].option, NULL);

    /* A name without a hyphen is an ordinary word too. */
    if (strchr (table[i].property, '-') != NULL &&
        (i == 0 || !g_str_equal (table[i].property, table[i - 1].property)))
      g_string_replace (text, table[i].property, option, 0);
  }
  g_string_replace (text, "free-run", "--free-run", 0);
  return g_string_free (text, FALSE);
}
