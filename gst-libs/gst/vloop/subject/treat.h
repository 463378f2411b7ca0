/* Gives each subject the treatment that suits it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/params.h>

#include "subjects.h"

typedef struct
{
  GstVloopSubjectMode mode;
  const GArray *requests; /* GstVloopSubjectRequest; may be %NULL. */
  gint still; /* The frame that the still is to be, or -1. */
  const GstVloopMask *mask; /* Of the clip's size; may be %NULL. */
} GstVloopTreatParams;

typedef struct _GstVloopTreater GstVloopTreater;

/* Settles what the still shows of @subjects, which the fill depends on. It
 * borrows them and @proxy, which is the clip's own. */
GstVloopTreater *gst_vloop_treater_new (GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, const GstVloopTreatParams *params,
    GstVloopJob *job, GError **error);
void gst_vloop_treater_free (GstVloopTreater *treater);

/* How well the subjects would do in a loop of @cycle frames: about 1 if all
 * their motion is kept and nothing tears. */
gboolean gst_vloop_treater_rate (
    GstVloopTreater *treater, gint cycle, gfloat *score, GError **error);

/* Gives them their treatments in such a loop. */
gboolean gst_vloop_treater_apply (
    GstVloopTreater *treater, gint cycle, GstVloopJob *job, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopTreater, gst_vloop_treater_free)
