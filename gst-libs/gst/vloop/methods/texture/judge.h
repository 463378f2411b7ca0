/* Rating jumps as they will be drawn.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "parts.h"
#include "transitions.h"

typedef struct
{
  const GstVloopProxy *proxy;
  GstVloopParts *parts; /* Judging notes there whether the part has shapes. */
  guint part;
  const GstVloopSignatures *signatures; /* Of that part. */
} GstVloopJudgeInput;

/* Frames that are alike pixel by pixel need not morph well, nor the other way
 * round. This morphs the most promising of @links, which were found by @spec,
 * and returns those with what then shows as their cost. Whatever frames @links
 * can get round, these can too. */
GstVloopTransitions *gst_vloop_judge_links (const GstVloopJudgeInput *input,
    const GstVloopTransitions *links, const GstVloopTransitionSpec *spec,
    GstVloopJob *job, GError **error);
