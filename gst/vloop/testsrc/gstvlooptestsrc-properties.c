/* The vlooptestsrc element's properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/properties.h>

#include "gstvlooptestsrc-private.h"

/**
 * GstVloopTestScene:
 *
 * What #GstVloopTestSrc draws.
 *
 * Since: 0.1
 */
#define GST_TYPE_VLOOP_TEST_SCENE (gst_vloop_test_scene_get_type ())
static GType
gst_vloop_test_scene_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_TEST_SCENE_PENDULUM,
        "A pendulum with exactly 'period', before a still wall", "pendulum" },
    { GST_VLOOP_TEST_SCENE_TWO_PERIODS,
        "A patch with 'period' on the left and one with 'second-period' on the "
        "right, in a still surround",
        "two-periods" },
    { GST_VLOOP_TEST_SCENE_DRIFT,
        "Waves with 'period', under a light that rises by 6 grey levels a "
        "second and levels off at 96",
        "drift" },
    { GST_VLOOP_TEST_SCENE_PASSER_BY,
        "Water with 'period' in the lower half; in the still upper half, a "
        "dark disc enters at 1 s and rests in the middle from 2 s",
        "passer-by" },
    { GST_VLOOP_TEST_SCENE_STILL, "A wall where nothing moves", "still" },
    { GST_VLOOP_TEST_SCENE_LAKE,
        "A lake at dusk that never repeats, below still mountains", "lake" },
    { GST_VLOOP_TEST_SCENE_DEPTH,
        "A pendulum with 'period' between a wall and a post, seen from the "
        "viewpoint",
        "depth" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopTestScene", values);
}

/**
 * GstVloopTestSubjects:
 *
 * What #GstVloopTestSrc lays over its scene.
 *
 * Since: 0.2
 */
#define GST_TYPE_VLOOP_TEST_SUBJECTS (gst_vloop_test_subjects_get_type ())
static GType
gst_vloop_test_subjects_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_TEST_SUBJECTS_NONE, "The scene alone", "none" },
    { GST_VLOOP_TEST_SUBJECTS_CROSSES, "One crosses between 1.2 s and 4 s",
        "crosses" },
    { GST_VLOOP_TEST_SUBJECTS_DRIFTS, "One travels slowly and never leaves",
        "drifts" },
    { GST_VLOOP_TEST_SUBJECTS_ARRIVES,
        "One enters after 1.5 s and rests from 4 s", "arrives" },
    { GST_VLOOP_TEST_SUBJECTS_LEAVES,
        "One rests until 2 s and is gone by 4.5 s", "leaves" },
    { GST_VLOOP_TEST_SUBJECTS_STAYS, "A large one nods and turns in its place",
        "stays" },
    { GST_VLOOP_TEST_SUBJECTS_CROWD,
        "A few at a time cross both ways, and never touch", "crowd" },
    { GST_VLOOP_TEST_SUBJECTS_TRAFFIC, "Many cross both ways, and some touch",
        "traffic" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopTestSubjects", values);
}

#define DEFAULT_SCENE GST_VLOOP_TEST_SCENE_PENDULUM
#define DEFAULT_PERIOD (1200 * GST_MSECOND)
#define DEFAULT_SECOND_PERIOD (1700 * GST_MSECOND)
#define DEFAULT_SEED 0
#define DEFAULT_NOISE 0
#define DEFAULT_IS_LIVE FALSE
#define DEFAULT_PAN_DURATION (10 * GST_SECOND)

enum
{
  PROP_0,
  PROP_SCENE,
  PROP_PERIOD,
  PROP_SECOND_PERIOD,
  PROP_SEED,
  PROP_NOISE,
  PROP_IS_LIVE,
  PROP_TIME_OFFSET,
  PROP_VIEWPOINT_X,
  PROP_VIEWPOINT_Y,
  PROP_VIEWPOINT_Z,
  PROP_SHAKE_DISTANCE,
  PROP_PAN_DISTANCE,
  PROP_PAN_DURATION,
  PROP_SUBJECTS,
};

static void
gst_vloop_test_src_set_property (
    GObject *object, guint prop_id, const GValue *value, GParamSpec *pspec)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (object);

  /* The base class takes the object lock itself. */
  if (prop_id == PROP_IS_LIVE) {
    gst_base_src_set_live (GST_BASE_SRC (self), g_value_get_boolean (value));
    return;
  }

  GST_OBJECT_LOCK (self);
  switch (prop_id) {
    case PROP_SCENE:
      self->settings.scene = g_value_get_enum (value);
      break;
    case PROP_SUBJECTS:
      self->settings.subjects = g_value_get_enum (value);
      break;
    case PROP_PERIOD:
      self->settings.period = g_value_get_uint64 (value);
      break;
    case PROP_SECOND_PERIOD:
      self->settings.second_period = g_value_get_uint64 (value);
      break;
    case PROP_SEED:
      self->settings.seed = g_value_get_uint (value);
      break;
    case PROP_NOISE:
      self->settings.noise = g_value_get_uint (value);
      break;
    case PROP_TIME_OFFSET:
      self->settings.time_offset = g_value_get_uint64 (value);
      break;
    case PROP_VIEWPOINT_X:
    case PROP_VIEWPOINT_Y:
    case PROP_VIEWPOINT_Z:
      self->settings.viewpoint[prop_id - PROP_VIEWPOINT_X] =
          g_value_get_double (value);
      break;
    case PROP_SHAKE_DISTANCE:
      self->settings.shake_distance = g_value_get_uint (value);
      break;
    case PROP_PAN_DISTANCE:
      self->settings.pan_distance = g_value_get_uint (value);
      break;
    case PROP_PAN_DURATION:
      self->settings.pan_duration = g_value_get_uint64 (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, prop_id, pspec);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_vloop_test_src_get_property (
    GObject *object, guint prop_id, GValue *value, GParamSpec *pspec)
{
  GstVloopTestSrc *self = GST_VLOOP_TEST_SRC (object);

  if (prop_id == PROP_IS_LIVE) {
    g_value_set_boolean (value, gst_base_src_is_live (GST_BASE_SRC (self)));
    return;
  }

  GST_OBJECT_LOCK (self);
  switch (prop_id) {
    case PROP_SCENE:
      g_value_set_enum (value, self->settings.scene);
      break;
    case PROP_SUBJECTS:
      g_value_set_enum (value, self->settings.subjects);
      break;
    case PROP_PERIOD:
      g_value_set_uint64 (value, self->settings.period);
      break;
    case PROP_SECOND_PERIOD:
      g_value_set_uint64 (value, self->settings.second_period);
      break;
    case PROP_SEED:
      g_value_set_uint (value, self->settings.seed);
      break;
    case PROP_NOISE:
      g_value_set_uint (value, self->settings.noise);
      break;
    case PROP_TIME_OFFSET:
      g_value_set_uint64 (value, self->settings.time_offset);
      break;
    case PROP_VIEWPOINT_X:
    case PROP_VIEWPOINT_Y:
    case PROP_VIEWPOINT_Z:
      g_value_set_double (
          value, self->settings.viewpoint[prop_id - PROP_VIEWPOINT_X]);
      break;
    case PROP_SHAKE_DISTANCE:
      g_value_set_uint (value, self->settings.shake_distance);
      break;
    case PROP_PAN_DISTANCE:
      g_value_set_uint (value, self->settings.pan_distance);
      break;
    case PROP_PAN_DURATION:
      g_value_set_uint64 (value, self->settings.pan_duration);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, prop_id, pspec);
      break;
  }
  GST_OBJECT_UNLOCK (self);
}

void
gst_vloop_test_src_install_properties (GObjectClass *object_class)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;

  object_class->set_property = gst_vloop_test_src_set_property;
  object_class->get_property = gst_vloop_test_src_get_property;

  g_object_class_install_property (object_class, PROP_SCENE,
      g_param_spec_enum ("scene", "Scene", "What to draw",
          GST_TYPE_VLOOP_TEST_SCENE, DEFAULT_SCENE,
          flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_PERIOD,
      g_param_spec_uint64 ("period", "Period",
          "Period of the motion in nanoseconds, rounded to whole frames (at "
          "least 2)",
          0, G_MAXINT64, DEFAULT_PERIOD, flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_SECOND_PERIOD,
      g_param_spec_uint64 ("second-period", "Second period",
          "Period of the right patch of 'two-periods' in nanoseconds, rounded "
          "to whole frames (at least 2)",
          0, G_MAXINT64, DEFAULT_SECOND_PERIOD,
          flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_SEED,
      g_param_spec_uint ("seed", "Seed",
          "Selects the textures, the landscape, the noise and the shake", 0,
          G_MAXUINT, DEFAULT_SEED, flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_NOISE,
      g_param_spec_uint ("noise", "Noise",
          "Sensor noise: each luma sample of each frame is off by up to this "
          "many grey levels, evenly distributed",
          0, 255, DEFAULT_NOISE, flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_IS_LIVE,
      g_param_spec_boolean ("is-live", "Is live",
          "Whether to act as a live source", DEFAULT_IS_LIVE, flags));
  g_object_class_install_property (object_class, PROP_TIME_OFFSET,
      g_param_spec_uint64 ("time-offset", "Time offset",
          "How long the scene has run by frame 0, in nanoseconds, rounded down "
          "to whole frames",
          0, G_MAXINT64 / 2, 0, flags | GST_PARAM_MUTABLE_PLAYING));
  g_object_class_install_property (object_class, PROP_VIEWPOINT_X,
      g_param_spec_double ("viewpoint-x", "Viewpoint x",
          "How far to the right the camera of 'depth' stands", -100, 100, 0,
          GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_VIEWPOINT_Y,
      g_param_spec_double ("viewpoint-y", "Viewpoint y",
          "How far down the camera of 'depth' stands", -100, 100, 0,
          GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_VIEWPOINT_Z,
      g_param_spec_double ("viewpoint-z", "Viewpoint z",
          "How far forward the camera of 'depth' stands", -6, 6, 0,
          GST_VLOOP_PARAM_FLAGS_CONTROL));
  g_object_class_install_property (object_class, PROP_SHAKE_DISTANCE,
      g_param_spec_uint ("shake-distance", "Shake distance",
          "Each frame is off by up to this many whole pixels along each axis, "
          "evenly distributed",
          0, 64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_PAN_DISTANCE,
      g_param_spec_uint ("pan-distance", "Pan distance",
          "The scene is this many pixels wider than the frame, and the camera "
          "slides to its right end and back",
          0, 8192, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_PAN_DURATION,
      g_param_spec_uint64 ("pan-duration", "Pan duration",
          "Time for one way of the pan in nanoseconds, rounded down to whole "
          "frames (at least 1)",
          0, G_MAXINT64 / 2, DEFAULT_PAN_DURATION,
          GST_VLOOP_PARAM_FLAGS_PLAYING));

  /**
   * GstVloopTestSrc:subjects:
   *
   * Since: 0.2
   */
  g_object_class_install_property (object_class, PROP_SUBJECTS,
      g_param_spec_enum ("subjects", "Subjects",
          "Green ellipses of known size to lay over the scene",
          GST_TYPE_VLOOP_TEST_SUBJECTS, GST_VLOOP_TEST_SUBJECTS_NONE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));

  gst_type_mark_as_plugin_api (GST_TYPE_VLOOP_TEST_SCENE, 0);
  gst_type_mark_as_plugin_api (GST_TYPE_VLOOP_TEST_SUBJECTS, 0);
}

void
gst_vloop_test_src_init_properties (GstVloopTestSrc *self)
{
  self->settings = (Settings){
    .scene = DEFAULT_SCENE,
    .period = DEFAULT_PERIOD,
    .second_period = DEFAULT_SECOND_PERIOD,
    .seed = DEFAULT_SEED,
    .noise = DEFAULT_NOISE,
    .pan_duration = DEFAULT_PAN_DURATION,
  };
  gst_base_src_set_live (GST_BASE_SRC (self), DEFAULT_IS_LIVE);
}
