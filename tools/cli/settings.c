/* The options that stand for a session's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "settings.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <gst/vloop/session/panorama-session.h>
#include <gst/vloop/session/sprite-session.h>
#include <gst/vloop/session/texture-session.h>
#include <gst/vloop/session/views-session.h>

#include "failure.h"

#define TEXTURE gst_vloop_texture_session_get_type
#define SPRITE gst_vloop_sprite_session_get_type
#define PANORAMA gst_vloop_panorama_session_get_type
#define VIEWS gst_vloop_views_session_get_type

#define TIME GST_VLOOP_VALUE_NOT_ZERO
#define SIZE (GST_VLOOP_VALUE_SIZE | GST_VLOOP_VALUE_NOT_ZERO)

typedef struct
{
  const gchar *option;
  const gchar *property; /* %NULL for the length of the output. */
  GstVloopValueFlags flags;
  const gchar *placeholder;
  const gchar *help;
  GType (*mode) (void); /* If it is not for each that has the property. */
} Setting;

/* Of two rows for one option, the first that applies counts. */
static const Setting table[] = {
  { "start", "start", 0, "T",
      N_ ("Where in the input to begin (default: chosen if it is long)"),
      NULL },
  { "stop", "stop", 0, "T", N_ ("Where in the input to end"), NULL },
  { "track", "video-track", 0, "N",
      N_ ("Which video track to use (0 is the first)"), NULL },
  { "fps", "framerate", 0, "R",
      N_ ("The rate of numbered images such as %04d.png (default: 30)"), NULL },
  { "max-width", "max-width", 0, "PX",
      N_ ("Scale a wider input down before it is solved"), NULL },
  { "max-height", "max-height", 0, "PX",
      N_ ("Scale a taller input down before it is solved"), NULL },
  { "crop", "crop", GST_VLOOP_VALUE_TEXT, "C",
      N_ ("Not for a panorama; give --tour and --size instead"), PANORAMA },
  { "crop", "crop", GST_VLOOP_VALUE_TEXT, "C",
      N_ ("Solve only a shape, W:H or W:H@X,Y (its centre, 0 to 1), or a box, "
          "WxH+X+Y (default: none)"),
      NULL },
  { "method", "method", 0, "M", N_ ("How to loop"), NULL },
  { "effort", "effort", 0, "E", N_ ("How hard to search"), NULL },
  { "length", NULL, TIME, "T", N_ ("Length of the output (default: 60s)"),
      TEXTURE },
  { "length", NULL, TIME, "T",
      N_ ("Length of the output (default: one sweep, or 10s)"), VIEWS },
  { "length", NULL, TIME, "T", N_ ("Length of the output (default: 60s)"),
      SPRITE },
  { "length", "tour-duration", TIME, "T",
      N_ ("Length of the tour (default: a slow one)"), NULL },
  { "length", "loop-duration", TIME, "T",
      N_ ("Exact length of the loop (default: what suits the clip)"), NULL },
  { "duration", "output-duration", TIME, "T",
      N_ ("Exact length of OUT, which is filled with whole passes"), NULL },
  { "speed", "speed", 0, "X",
      N_ ("Below 1 is slow motion, and above 1 is faster (default: 1)"), NULL },
  { "rate", "output-framerate", 0, "FPS",
      N_ ("Frames a second of OUT, at the same speed (default: those of IN)"),
      NULL },
  { "pause", "pause-duration", 0, "T",
      N_ ("Come to rest for this long after each pass"), NULL },
  { "seed", "seed", 0, "N", N_ ("Picks the order of play (default: 0)"),
      TEXTURE },
  { "seed", "seed", 0, "N", N_ ("Picks the order of play (default: 0)"),
      VIEWS },
  { "seed", "seed", 0, "N", N_ ("Picks the order of play (default: 0)"),
      SPRITE },
  { "path", "path", GST_VLOOP_VALUE_TEXT, "POINTS",
      N_ ("Points to pass through, from 0,0 (top left) to 1,1 (default: "
          "wander)"),
      SPRITE },
  { "turn-rate", "turn-rate", 0, "DEG",
      N_ ("Degrees a second that a subject filmed from above may be rotated"),
      SPRITE },
  { "copies", "n-copies", 0, "N", N_ ("How many of each sprite (default: 1)"),
      SPRITE },
  { "scale", "scale", 0, "X", N_ ("The size of the sprites (default: 1)"),
      SPRITE },
  { "matte", "matte", 0, "M",
      N_ ("How to tell the subject from the background"), SPRITE },
  { "position", "position", 0, "P",
      N_ ("Stand between the first view (0) and the last (1) (default: sweep)"),
      VIEWS },
  { "sweep", "sweep-duration", TIME, "T",
      N_ ("Go there and back, or once round, in this time"), VIEWS },
  { "metric", "metric", 0, "M", N_ ("How to match frames across views"),
      VIEWS },
  { "path-shape", "path-shape", 0, "K", N_ ("Whether the views make a ring"),
      VIEWS },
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
  { "subject", "subject-numbers", GST_VLOOP_VALUE_LIST, "N,...",
      N_ ("The subjects to use, as \"vloop analyze\" lists them (default: the "
          "largest)"),
      SPRITE },
  { "mask", "mask-location", 0, "IMAGE",
      N_ ("What may move: white may, and black is still"), NULL },
  { "registration-mask", "registration-mask-location", 0, "IMAGE",
      N_ ("What shows how the camera moves: black in each frame is left out"),
      NULL },
  { "mask-feather", "mask-feather", 0, "PX",
      N_ ("Soften the mask's edge over PX pixels, and let its greys blend"),
      NULL },
  { "still", "still-location", 0, "IMAGE",
      N_ ("A retouched still, to show wherever the picture is frozen"), NULL },
  { "dynamism", "dynamism", 0, "D",
      N_ ("From a still (0) to all the motion (1, the default)"), NULL },
  { "still-time", "still-time", 0, "T",
      N_ ("The frame of the input that still parts show (default: a clean "
          "mix)"),
      NULL },
  { "focus", "focus", 0, "X",
      N_ ("Stay near this place in the clip, from 0 to 1"), NULL },
  { "focus-width", "focus-width", 0, "X",
      N_ ("Share of the clip that counts as near"), NULL },
  { "dilation", "dilation", 0, "X",
      N_ ("Go through the clip once, in this many times its length"), NULL },
  { "depth-map", "depth-location", 0, "IMAGE",
      N_ ("A depth map, white for near, so that the viewpoint can move"),
      TEXTURE },
  { "second-view", "second-view-location", 0, "FILE",
      N_ ("Work the depth out from this image or video, filmed from the right"),
      TEXTURE },
  { "plate", "plate-location", 0, "IMAGE",
      N_ ("The background alone, for what comes out from behind things"),
      TEXTURE },
  { "parallax", "parallax", 0, "X",
      N_ ("Share of the width by which near moves against far (default: 0.03)"),
      TEXTURE },
  { "viewpoint-x", "viewpoint-x", GST_VLOOP_VALUE_SERIALIZED, "X",
      N_ ("Look from the left (-1) or the right (1) (default: sway)"),
      TEXTURE },
  { "viewpoint-y", "viewpoint-y", GST_VLOOP_VALUE_SERIALIZED, "Y",
      N_ ("Look from below (-1) or above (1) (default: sway)"), TEXTURE },
  { "sway", "sway-duration", TIME, "T",
      N_ ("Go once round the viewpoint in this time (default: 6s)"), TEXTURE },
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
      N_ ("How much of the input to use, or \"all\" (default: 60s)"), TEXTURE },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of the input to use, or \"all\" (default: 60s)"), SPRITE },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of each input to use, or \"all\" (default: 2min)"), VIEWS },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of the input to use, or \"all\" (default: 2min)"),
      PANORAMA },
  { "capture-duration", "capture-duration", TIME | GST_VLOOP_VALUE_OR_ALL, "T",
      N_ ("How much of the input to use, or \"all\" (default: 10s)"), NULL },
  { "plan", "plan-location", 0, "FILE",
      N_ ("Use the plan in FILE if it fits; else solve, and save it there"),
      NULL },
  { "max-memory", "max-memory", SIZE, "SIZE",
      N_ ("Most memory to use; the rest goes to disk (default: half of what "
          "there is)"),
      NULL },
  { "threads", "n-threads", 0, "N",
      N_ ("Threads to work with (default: one per core)"), NULL },
  { "view", "view", 0, "V", N_ ("The loop, or a map of it"), NULL },
};

/* The first rows, which say how to read the input. */
#define N_INPUT_OPTIONS 4

/* Each turns a property off if it begins with "no-", and else on. */
static const struct
{
  const gchar *option, *property, *help;
} switches[] = {
  { "mask-invert", "mask-invert", N_ ("Swap black and white in the mask") },
  { "depth-invert", "depth-invert",
      N_ ("Black is near, or the second view is from the left") },
  { "small-subjects", "small-subjects",
      N_ ("Keep small or thin subjects whole too, which takes longer") },
  { "no-trim", "trim",
      N_ ("Keep black frames, fades, cuts and jolts in the clip") },
  { "no-equalize", "equalize", N_ ("Leave changes of exposure as they are") },
  { "long-exposure", "long-exposure",
      N_ ("Average the frames, so that water turns silky; a mask's black stays "
          "sharp") },
  { "no-repeat-path", "repeat-path", N_ ("Stay at the path's last point") },
  { "keep-background", "keep-background",
      N_ ("Show a still of the clip's own background") },
  { "synchronized", "synchronized", N_ ("The clips were filmed together") },
  { "no-split", "split",
      N_ ("Take one input as one view, even if the camera moves") },
  { "no-regions", "regions",
      N_ ("List no regions, which saves time and memory") },
  { "tour", "tour",
      N_ ("Take a slow look along the panorama and back, in a window of "
          "--size") },
  { "free-run", "free-run",
      N_ ("Let each part keep its own period, so that the whole never "
          "repeats") },
};

struct _VloopSettings
{
  GstVloopSession *session;
  GstClockTime length;
  GStrv values[G_N_ELEMENTS (table)]; /* Each time that it was given. */
  gchar *help[G_N_ELEMENTS (table)];
  gboolean is_given[G_N_ELEMENTS (switches)];
};

VloopSettings *
vloop_settings_new (GstVloopSession *session)
{
  VloopSettings *self = g_new0 (VloopSettings, 1);

  self->session = session;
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
  return name != NULL
      ? g_object_class_find_property (G_OBJECT_GET_CLASS (self->session), name)
      : NULL;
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
  const GOptionArg kind = setting->property != NULL &&
          g_str_has_suffix (setting->property, "-location")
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
vloop_settings_add_input_options (VloopSettings *self, GOptionContext *context)
{
  for (guint i = 0; i < N_INPUT_OPTIONS; i++)
    add_option (context, &table[i], &self->values[i], _ (table[i].help));
}

void
vloop_settings_add_options (
    VloopSettings *self, const gchar *const *omitted, GOptionContext *context)
{
  const gchar *last = "";

  vloop_settings_add_input_options (self, context);
  for (guint i = N_INPUT_OPTIONS; i < G_N_ELEMENTS (table); i++) {
    GParamSpec *pspec = find_property (self, table[i].property);

    if ((pspec == NULL && table[i].property != NULL) ||
        g_str_equal (table[i].option, last) ||
        is_omitted (omitted, table[i].option) ||
        (table[i].mode != NULL &&
            table[i].mode () != G_OBJECT_TYPE (self->session)))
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

void
vloop_settings_fill (
    VloopSettings *self, const gchar *option, const gchar *value)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    if (g_str_equal (table[i].option, option) && self->values[i] == NULL &&
        (i < N_INPUT_OPTIONS || self->help[i] != NULL))
      self->values[i] = g_strdupv ((gchar *[]){ (gchar *) value, NULL });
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
vloop_settings_inherit (VloopSettings *self, const VloopSettings *other)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    g_autofree gchar *value = get_value (other, i);

    if (value != NULL)
      vloop_settings_fill (self, table[i].option, value);
  }
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++)
    self->is_given[i] |= other->is_given[i] &&
        find_property (self, switches[i].property) != NULL;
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
  if (pspec != NULL)
    g_object_set_property (G_OBJECT (self->session), pspec->name, &value);
  else
    self->length = g_value_get_uint64 (&value);
  return TRUE;
}

/* What runs free has no length of its own, so --length is the output's. */
static void
redirect_length (VloopSettings *self)
{
  if (!vloop_settings_has (self, "free-run"))
    return;
  g_object_get (self->session, "loop-duration", &self->length, NULL);
  g_object_set (self->session, "loop-duration", (GstClockTime) 0, NULL);
}

/* The session learns of this one only when it has read the clip. */
static gboolean
check_capture (VloopSettings *self, GError **error)
{
  GstClockTime period, capture;

  if (find_property (self, "min-period") == NULL)
    return TRUE;
  g_object_get (
      self->session, "min-period", &period, "capture-duration", &capture, NULL);
  return capture == 0 || period <= capture ||
      vloop_fail_usage (error, _ ("%s (%g s) is longer than %s (%g s)."),
          "--min-period", (gdouble) period / GST_SECOND, "--capture-duration",
          (gdouble) capture / GST_SECOND);
}

static gboolean
check_window (VloopSettings *self, GError **error)
{
  GstClockTime start, stop;

  g_object_get (self->session, "start", &start, "stop", &stop, NULL);
  if (!GST_CLOCK_TIME_IS_VALID (start))
    start = 0;
  return start < stop ||
      vloop_fail_usage (error,
          _ ("--start (%g s) must come before --stop (%g s)."),
          (gdouble) start / GST_SECOND, (gdouble) stop / GST_SECOND);
}

static gboolean
check_session (VloopSettings *self, GError **error)
{
  g_autoptr (GError) refusal = NULL;

  return gst_vloop_session_check (self->session, &refusal) ||
      vloop_fail_usage (error, "%s", refusal->message);
}

static gboolean
check_mask (const VloopSettings *self, GError **error)
{
  guint feather = 0;

  if (vloop_settings_has (self, "mask-feather"))
    g_object_get (self->session, "mask-feather", &feather, NULL);
  return vloop_settings_has (self, "mask") ||
      (feather == 0 && !vloop_settings_has (self, "mask-invert")) ||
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
      g_object_set (self->session, switches[i].property,
          !g_str_has_prefix (switches[i].option, "no-"), NULL);
  }
  redirect_length (self);
  return check_window (self, error) && check_capture (self, error) &&
      check_mask (self, error) && check_session (self, error);
}

gboolean
vloop_settings_has (const VloopSettings *self, const gchar *option)
{
  gboolean is_given = FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (table); i++)
    is_given |= self->values[i] && g_str_equal (table[i].option, option);
  for (guint i = 0; i < G_N_ELEMENTS (switches); i++)
    is_given |= self->is_given[i] && g_str_equal (switches[i].option, option);
  return is_given;
}

GstClockTime
vloop_settings_get_length (const VloopSettings *self)
{
  return self->length;
}

const gchar *
vloop_name_option (const gchar *property)
{
  const gchar *option = NULL;

  for (guint i = 0; option == NULL && i < G_N_ELEMENTS (table); i++) {
    if (g_strcmp0 (table[i].property, property) == 0)
      option = table[i].option;
  }
  for (guint i = 0; option == NULL && i < G_N_ELEMENTS (switches); i++) {
    if (g_str_equal (switches[i].property, property))
      option = switches[i].option;
  }

  /* A name without a hyphen is an ordinary word too. */
  g_autofree gchar *name = g_strconcat ("--", option, NULL);
  return option != NULL && strchr (property, '-') != NULL
      ? g_intern_string (name)
      : property;
}
