/* Panoramas, whose headers cannot be included beside those of views.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plan-panorama.h"

#include <gst/vloop/panorama/panorama-scene.h>

gboolean
steer_panorama (GstVloopScene *scene, guint way)
{
  const GstVloopGaze gaze = { 0.9, 0.1, way };

  if (!gst_vloop_panorama_scene_set_window (scene, 40, 30, NULL))
    return FALSE;
  if (way == 2)
    gst_vloop_panorama_scene_plan_tour (scene, &gaze, 0);
  gst_vloop_panorama_scene_look (scene, &gaze, way == 3);
  return TRUE;
}
