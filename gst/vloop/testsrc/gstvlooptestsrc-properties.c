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
GST_VLOOP_DEFINE_ENUM (GstVloopTestScene, gst_vloop_test_scene,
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
        "depth" })

/**
 * GstVloopTestSubjects:
 *
 * What #GstVloopTestSrc lays over its scene.
 *
 * Since: 0.2
 */
#define GST_TYPE_VLOOP_TEST_SUBJECTS (gst_vloop_test_subjects_get_type ())
GST_VLOOP_DEFINE_ENUM (GstVloopTestSubjects, gst_vloop_test_subjects,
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
        "traffic" })

#define FIELD(name) G_STRUCT_OFFSET (GstVloopTestSrc, settings.name)

/* The base class keeps "is-live", and takes the object lock itself. */
static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (g_str_equal (spec->name, "is-live"))
    gst_base_src_set_live (GST_BASE_SRC (object), g_value_get_boolean (value));
  else
    gst_vloop_property_set (object, id, value, spec);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (g_str_equal (spec->name, "is-live"))
    g_value_set_boolean (value, gst_base_src_is_live (GST_BASE_SRC (object)));
  else
    gst_vloop_property_get (object, id, value, spec);
}

void
gst_vloop_test_src_install_properties (GObjectClass *object_class)
{

  object_class->set_property = set_property;
  object_class->get_property = get_property;

  gst_vloop_property_install (object_class, FIELD (scene),
      g_param_spec_enum ("scene", "Scene", "What to draw",
          GST_TYPE_VLOOP_TEST_SCENE, GST_VLOOP_TEST_SCENE_PENDULUM,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (period),
      g_param_spec_uint64 ("period", "Period",
          "Period of the motion in nanoseconds, rounded to whole frames (at "
          "least 2)",
          0, G_MAXINT64, 1200 * GST_MSECOND, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (second_period),
      g_param_spec_uint64 ("second-period", "Second period",
          "Period of the right patch of 'two-periods' in nanoseconds, rounded "
          "to whole frames (at least 2)",
          0, G_MAXINT64, 1700 * GST_MSECOND, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (seed),
      g_param_spec_uint ("seed", "Seed",
          "Selects the textures, the landscape, the noise and the shake", 0,
          G_MAXUINT, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (noise),
      g_param_spec_uint ("noise", "Noise",
          "Sensor noise: each luma sample of each frame is off by up to this "
          "many grey levels, evenly distributed",
          0, 255, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, 0,
      g_param_spec_boolean ("is-live", "Is live",
          "Whether to act as a live source", FALSE,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
  gst_vloop_property_install (object_class, FIELD (time_offset),
      g_param_spec_uint64 ("time-offset", "Time offset",
          "How long the scene has run by frame 0, in nanoseconds, rounded down "
          "to whole frames",
          0, G_MAXINT64 / 2, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (viewpoint[0]),
      g_param_spec_double ("viewpoint-x", "Viewpoint x",
          "How far to the right the camera of 'depth' stands", -100, 100, 0,
          GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_property_install (object_class, FIELD (viewpoint[1]),
      g_param_spec_double ("viewpoint-y", "Viewpoint y",
          "How far down the camera of 'depth' stands", -100, 100, 0,
          GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_property_install (object_class, FIELD (viewpoint[2]),
      g_param_spec_double ("viewpoint-z", "Viewpoint z",
          "How far forward the camera of 'depth' stands", -6, 6, 0,
          GST_VLOOP_PARAM_FLAGS_CONTROL));
  gst_vloop_property_install (object_class, FIELD (shake_distance),
      g_param_spec_uint ("shake-distance", "Shake distance",
          "Each frame is off by up to this many whole pixels along each axis, "
          "evenly distributed",
          0, 64, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (pan_distance),
      g_param_spec_uint ("pan-distance", "Pan distance",
          "The scene is this many pixels wider than the frame, and the camera "
          "slides to its right end and back",
          0, 8192, 0, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (pan_duration),
      g_param_spec_uint64 ("pan-duration", "Pan duration",
          "Time for one way of the pan in nanoseconds, rounded down to whole "
          "frames (at least 1)",
          0, G_MAXINT64 / 2, 10 * GST_SECOND, GST_VLOOP_PARAM_FLAGS_PLAYING));

  /**
   * GstVloopTestSrc:subjects:
   *
   * Since: 0.2
   */
  gst_vloop_property_install (object_class, FIELD (subjects),
      g_param_spec_enum ("subjects", "Subjects",
          "Green ellipses of known size to lay over the scene",
          GST_TYPE_VLOOP_TEST_SUBJECTS, GST_VLOOP_TEST_SUBJECTS_NONE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));

  gst_type_mark_as_plugin_api (GST_TYPE_VLOOP_TEST_SCENE, 0);
  gst_type_mark_as_plugin_api (GST_TYPE_VLOOP_TEST_SUBJECTS, 0);
}
