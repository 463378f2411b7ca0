/* Makes sprites of the subjects that an analysis lists.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-plan.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "sprite-outline.h"

gboolean
gst_vloop_sprite_parse_subjects (
    const gchar *text, GstVloopSpriteParams *params, GError **error)
{
  g_auto (GStrv) words = g_strsplit (text != NULL ? text : "", ",", -1);

  params->n_subjects = 0;
  for (gchar **word = words; *word != NULL; word++) {
    guint64 number;

    if (params->n_subjects == GST_VLOOP_MAX_SPRITES ||
        !g_ascii_string_to_unsigned (
            g_strstrip (*word), 10, 1, GST_VLOOP_MAX_SUBJECTS, &number, NULL)) {
      g_autofree gchar *shown = g_utf8_make_valid (text, -1);

      return gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("\"%s\" is not a list of up to %d subjects, such as 2 or 1,3."),
          shown, GST_VLOOP_MAX_SPRITES);
    }
    params->subjects[params->n_subjects++] = number;
  }
  return TRUE;
}

static GstVloopSubject *
add_copy (GstVloopSubjects *subjects, const GstVloopSubject *subject)
{
  GstVloopTube *tube = gst_vloop_tube_new (subject->tube->first);

  gst_vloop_tube_merge (tube, subject->tube);
  return gst_vloop_subjects_add (subjects, tube,
      gst_vloop_shape_unite (subject->zone, NULL),
      gst_vloop_shape_unite (subject->core, NULL));
}

gboolean
gst_vloop_sprite_plan_take_subjects (GstVloopSpritePlan *plan,
    const GstVloopClip *clip, const GstVloopSpriteParams *params,
    GstVloopJob *job, GError **error)
{
  gst_vloop_job_begin_stage (job, "subjects", 0.2);
  g_autoptr (GstVloopSubjects)
      found = gst_vloop_subjects_find (clip, job, error);
  if (found == NULL)
    return FALSE;

  plan->subjects = gst_vloop_subjects_new (clip);
  for (guint k = 0; k < params->n_subjects; k++) {
    if (params->subjects[k] > found->list->len)
      return gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("There is no subject %u; %u were found."), params->subjects[k],
          found->list->len);

    GstVloopSubject *subject = add_copy (plan->subjects,
        &g_array_index (found->list, GstVloopSubject, params->subjects[k] - 1));
    if (!gst_vloop_sprite_find_outline (
            subject, &found->size, &plan->backdrop, &clip->info, error))
      return FALSE;
  }
  return TRUE;
}
