/* The options that stand for an element's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "settings.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <string.h>

#include "failure.h"

#define TIME GST_VLOOP_VALUE_NOT_ZERO
#define SIZE (GST_VLOOP_VALUE_SIZE | GST_VLOOP_VALUE_NOT_ZERO)

typedef struct
{
  const gchar *option;
  const gchar *property;
  GstVloopValueFlags flags;
  const gchar *placeholder;
  const gchar *help;
  const gchar *element; /* If it is not for each that has the property. */
} Setting;

/* Of two rows for one option, the first that applies counts. */
static const Setting table[] = {
  { "method", "method", 0, "M", N_ ("How to loop"), NULL },
  { "effort", "effort", 0, "E", N_ ("How hard to search"), NULL },
  { "length", "duration", TIME, "T", N_ ("Length of the output (default: 60s)"),
      "videotexture" },
  { "length", "duration", TIME, "T",
      N_ ("Length of the output (default: one sweep, or 10s)"), "viewinterp" },
  { "length", "tour-duration", TIME, "T",
      N_ ("Length of the tour (default: a slow one)"), NULL },
  { "length", "loop-duration", TIME, "T",
      N_ ("Exact length of the loop (default: what suits the clip)"), NULL },
  { "seed", "seed", 0, "N", N_ ("Picks the order of play (default: 0)"),
      "videotexture" },
  { "seed", "seed", 0, "N", N_ ("Picks the order of play (default: 0)"),
      "viewinterp" },
  { "position", "position", 0, "P",
      N_ ("Stand between the first view (0) and the last (1) (default: sweep)"),
      "viewinterp" },
  { "sweep", "sweep-duration", TIME, "T",
      N_ ("Go there and back, or once round, in this time"), "viewinterp" },
  { "metric", "metric", 0, "M", N_ ("How to match frames across views"),
      "viewinterp" },
  { "path-shape", "path-shape", 0, "K", N_ ("Whether the views make a ring"),
      "viewinterp" },
  { "sigma", "sigma", 0, "X",
      N_ ("Lower takes only the best jumps, higher takes more (default: 1)"),
      NULL },
  { "variety", "variety", 0, "X",
      N_ ("How hard to avoid what has been shown; 0 is not at all"), NULL },
  { "transition", "transition", 0, "K", N_ ("How to hide jumps"), NULL },
  { "max-regions", "max-regions", 0, "N",
      N_ ("Parts of the picture that may jump independently"), NULL },
  { "subjects", "subjects", 0, "S",
      N_ ("What to do with people, vehicles and animals"), NULL },
  { "subject", "subject-modes", GST_VLOOP_VALUE_LIST, "N=T,...",
      N_ ("Keep, freeze, bounce or remove these; \"vloop analyze\" lists them"),
      NULL },
  { "mask", "mask-location", 0, "IMAGE",
      N_ ("What may move: white may, and black is still"), NULL },
  { "mask-feather", "mask-feather", 0, "PX",
      N_ ("Soften the mask's edge over PX pixels, and let its greys blend"),
      NULL },
  { "still", "still-location", 0, "IMAGE",
      N_ ("A retouched still, to show wherever the picture is frozen"), NULL },
  { "dynamism", "dynamism", 0, "D",
      N_ ("From a still (0) to all the motion (1, the default)"), NULL },
  { "still-time", "still-time", 0, "T",
      N_ ("The frame of IN that still parts show (default: a clean mix)"),
      NULL },
  { "focus", "focus", 0, "X",
      N_ ("Stay near this place in the clip, from 0 to 1"), NULL },
  { "focus-width", "focus-width", 0, "X",
      N_ ("Share of the clip that counts as near"), NULL },
  { "dilation", "dilation", 0, "X",
      N_ ("Go through the clip once, in this many times its length"), NULL },
  { "zoom", "zoom", 0, "X", N_ ("How much the tour enlarges (default: 1)"),
      NULL },
  { "tilt", "tilt", 0, "X",
      N_ ("Where a zoomed tour looks, from the top (0) to the bottom (1)"),
      NULL },
  { "min-period", "min-period", TIME, "T",
      N_ ("Shortest stretch of the clip that may repeat"), NULL },
  { "max-period", "max-period", TIME, "T",
      N_ ("Longest stretch of the clip that may repeat"), NULL },
  { "stabilize", "stabilize", 0, "S", N_ ("How to steady a shaky clip"), NULL },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of IN to use, or \"all\" (default: 60s)"), "videotexture" },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of each IN to use, or \"all\" (default: 2min)"),
      "viewinterp" },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of IN to use, or \"all\" (default: 2min)"), "panostitch" },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of IN to use, or \"all\" (default: 10s)"), NULL },
  { "plan", "plan-location", 0, "FILE",
      N_ ("Use the plan in FILE if it fits; else solve, and save it there"),
      NULL },
  { "max-memory", "max-memory", SIZE, "SIZE",
      N_ ("Memory for the clip (default: half of what there is)"), NULL },
  { "threads", "n-threads", 0, "N",
      N_ ("Threads to work with (default: one per core)"), NULL },
  { "view", "view", 0, "V", N_ ("The loop, or a map of it"), NULL },
};

/* Each turns a property off if it begins with "no-", and else on. */
static const struct
{
  const gchar *option, *property, *help;
} switches[] = {
  { "mask-invert", "mask-invert", N_ ("Swap black and white in the mask") },
  { "no-trim", "trim",
      N_ ("Keep black frames, fades, cuts and jolts in the clip") },
  { "no-equalize", "equalize", N_ ("Leave changes of exposure as they are") },
  { "synchronized", "synchronized", N_ ("The clips were filmed together") },
  { "no-split", "split",
      N_ ("Take one IN as one view, even if the camera moves") },
  { "no-regions", "regions",
      N_ ("List no regions, which saves time and memory") },
  { "tour", "tour",
      N_ ("Write a slow look along the panorama and back, of the size of IN or "
          "--size") },
  { "free-run", "free-run",
      N_ ("Let each part keep its own period: OUT lasts --length (default: "
          "60s), and is no loop") },
};

struct _VloopSettings
{
  GstElement *element;
  GStrv values[G_N_ELEMENTS (table)]; /* Each time that it was given. */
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
    g_strfreev (self->values[i]);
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
  g_autofree gchar *list = gst_vloop_list_choices (pspec);
  /* TRANSLATORS: what an option does, its choices, and the default choice. */
  return g_strdup_printf (_ ("%s: %s (default: %s)"), _ (setting->help), list,
      g_enum_get_value (spec->enum_class, spec->default_value)->value_nick);
}

static void
add_option (GOptionContext *context, const Setting *setting, GStrv *value,
    const gchar *help)
{
  const GOptionArg kind = g_str_has_suffix (setting->property, "-location")
      ? G_OPTION_ARG_FILENAME_ARRAY
      : G_OPTION_ARG_STRING_ARRAY;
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

/* Lists add up; otherwise the last one counts. */
static gchar *
get_value (const VloopSettings *self, guint row)
{
  GStrv given = self->values[row];

  if (given == NULL)
    return NULL;
  return table[row].flags & GST_VLOOP_VALUE_LIST
      ? g_strjoinv (",", given)
      : g_strdup (given[g_strv_length (given) - 1]);
}

void
vloop_settings_repeat_options (
    const VloopSettings *self, const gchar *const *omitted, GStrvBuilder *args)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_autofree gchar *option = g_strconcat ("--", table[i].option, NULL);
    g_autofree gchar *value = get_value (self, i);

    if (value != NULL && !is_omitted (omitted, table[i].option))
      g_strv_builder_add_many (args, option, value, NULL);
  }
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++) {
    g_autofree gchar *option = g_strconcat ("--", switches[i].option, NULL);

    if (self->is_given[i] && !is_omitted (omitted, switches[i].option))
      g_strv_builder_add (args, option);
  }
}

static gboolean
apply_one (VloopSettings *self, const Setting *setting, const gchar *text,
    GError **error)
{
  GParamSpec *pspec = find_property (self, setting->property);
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree gchar *expected = gst_vloop_value_parse (
      pspec, text, setting->flags, &value);

  if (expected != NULL)
    return vloop_refuse_option (setting->option, text, expected, error);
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

static gboolean
check_mask (const VloopSettings *self, GError **error)
{
  GObjectClass *klass = G_OBJECT_GET_CLASS (self->element);
  g_autofree gchar *mask = NULL;
  gboolean is_inverted = FALSE;
  guint feather = 0;

  if (g_object_class_find_property (klass, "mask-invert") != NULL)
    g_object_get (self->element, "mask-location", &mask, "mask-invert",
        &is_inverted, NULL);
  if (g_object_class_find_property (klass, "mask-feather") != NULL)
    g_object_get (self->element, "mask-feather", &feather, NULL);
  return mask != NULL || (!is_inverted && feather == 0) ||
      vloop_fail_usage (
          error, _ ("--mask-invert and --mask-feather need --mask."));
}

gboolean
vloop_settings_apply (VloopSettings *self, GError **error)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_autofree gchar *value = get_value (self, i);

    if (value != NULL && !apply_one (self, &table[i], value, error))
      return FALSE;
  }
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++) {
    if (self->is_given[i])
      g_object_set (self->element, switches[i].property,
          !g_str_has_prefix (switches[i].option, "no-"), NULL);
  }
  redirect_length (self);
  return check_capture (self, error) && check_mask (self, error) &&
      check_element (self->element, error);
}

/* Translations have their own. */
static gboolean
is_quotation_mark (const gchar *text)
{
  static const gchar *const marks[] = { "\"", "„", "“", "”", "«", "»" };

  for (guint i = 0; i < G_N_ELEMENTS (marks); i++) {
    if (g_str_has_prefix (text, marks[i]))
      return TRUE;
  }
  return FALSE;
}

static gboolean
is_in_name (gchar c)
{
  return g_ascii_isalnum (c) || c == '-' || c == '_' || c == '/';
}

/* The length of @property, if that is the word that @text begins with. A name
 * without a hyphen is an ordinary word too. */
static gsize
match_property (const gchar *text, const gchar *property)
{
  const gsize n = strlen (property);

  return strchr (property, '-') != NULL && g_str_has_prefix (text, property) &&
          !is_in_name (text[n])
      ? n
      : 0;
}

/* The option for the property that @text begins with, and that one's length. */
static const gchar *
find_option (const gchar *text, gsize *n)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    *n = match_property (text, table[i].property);
    if (*n > 0)
      return table[i].option;
  }
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++) {
    *n = match_property (text, switches[i].property);
    if (*n > 0)
      return switches[i].option;
  }
  return NULL;
}

gchar *
vloop_settings_reword (const gchar *message)
{
  GString *text = g_string_new (NULL);
  gboolean is_quoted = FALSE; /* That is the user's, such as a file's name. */
  gsize n;

  for (const gchar *at = message; *at != '\0'; at += n) {
    const gchar *option = is_quoted || (at > message && is_in_name (at[-1]))
        ? NULL
        : find_option (at, &n);

    if (option != NULL) {
      g_string_append_printf (text, "--%s", option);
      continue;
    }
    n = 1;
    g_string_append_c (text, *at);
    is_quoted ^= is_quotation_mark (at);
  }
  return g_string_free (text, FALSE);
}
