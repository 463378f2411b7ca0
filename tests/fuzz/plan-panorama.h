/* Panoramas, whose headers cannot be included beside those of views.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/scene-private.h>

extern const GstVloopPlanClass gst_vloop_panorama_plan_class;

gboolean steer_panorama (GstVloopScene *scene, guint way);
