/* Where a frame lies on a screen, which may be one of a wall.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "picture-options.h"

typedef struct
{
  gint width, height;
} VloopSize;

/* All is upright, and in the screen's square pixels but for @from. */
typedef struct
{
  VloopSize screen;
  GstVideoRectangle wall;
  gdouble x, y, scale_x,
      scale_y; /* The frame's corner, and one of its pixels. */
  /* The part of the frame that the screen shows, and where. @to may be empty.
   */
  GstVideoRectangle from, to;
} VloopPlacement;

/* A size of 0 is not known. The screen is then its share of @wall, and that has
 * the size of @frame. */
VloopPlacement vloop_place (const VloopPictureOptions *options,
    const GstVideoInfo *frame, VloopSize screen, VloopSize wall);
