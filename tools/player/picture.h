/* The part of an outlet that paints, turns and scales its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "outlet.h"
#include "painter.h"

typedef struct _VloopPicture VloopPicture;

typedef struct
{
  const VloopPictureOptions *options; /* They must outlive the picture. */
  VloopSize screen, wall; /* As for vloop_painter_new(). */
  /* Called in the main loop when the picture needs a frame and none has come
   * for a while. @time is what the player's clock should say by now. */
  void (*repeat) (VloopOutlet *outlet, GstClockTime time);
} VloopPictureSetup;

/* Gives @outlet its picture, with the three functions that go with that. */
gboolean vloop_picture_install (
    VloopOutlet *outlet, const VloopPictureSetup *setup, GError **error);
/* Once the pipeline has stopped. */
void vloop_picture_free (VloopPicture *self);

/* Puts its elements between two that are in one bin. */
void vloop_picture_link (
    VloopPicture *self, GstElement *source, GstElement *sink);

/* The rest may be called from any thread. */

/* Call it for each frame that the outlet is given, with the @time of that. */
void vloop_picture_note_frame (VloopPicture *self, GstClockTime time);

gboolean vloop_picture_is_blank (VloopPicture *self);

/* Whether the last frame would look different now. */
gboolean vloop_picture_is_stale (VloopPicture *self);

/* Whether the sink takes frames with @caps, once they are scaled. */
gboolean vloop_picture_accepts (VloopPicture *self, GstCaps *caps);

/* Moves the navigation @event from the sink's coordinates to the frame's. @x
 * and
 * @y get its place on the upright screen, from 0 to 1. Does nothing to an event
 * that has no place. */
void vloop_picture_locate (
    VloopPicture *self, GstEvent *event, gdouble *x, gdouble *y);
