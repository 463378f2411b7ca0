/* Where a frame lies on a screen, which may be one of a wall.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "placement.h"

#include <math.h>

#define MAX_SIDE 16384

/* Tiles meet exactly, and at even places, so that no colour sample is split. */
static gint
snap (gdouble place, gint side)
{
  return place > side - 1 ? side : 2 * (gint) lround (MAX (place, 0) / 2);
}

/* Along one axis. The frame begins at @start on the screen. */
static void
clip (gdouble start, gdouble scale, gint frame_side, gint screen_side,
    gint *from, gint *from_length, gint *to, gint *to_length)
{
  *to = snap (start, screen_side);
  *to_length = snap (start + scale * frame_side, screen_side) - *to;
  *from = MIN (snap (-start / scale, frame_side), (frame_side - 1) & ~1);
  *from_length = MAX (
      snap ((screen_side - start) / scale, frame_side) - *from, 1);
}

static gdouble
find_gap_y (const VloopWall *wall, gdouble width, gdouble height)
{
  return wall->gap_y < 0 ? wall->gap_x * width : wall->gap_y * height;
}

static VloopSize
divide (const VloopWall *wall, gdouble width, gdouble height)
{
  const gint n_gaps = wall->n_rows - 1;

  width /= wall->n_columns + (wall->n_columns - 1) * wall->gap_x;
  height = (height - n_gaps * find_gap_y (wall, width, 0)) /
      (wall->n_rows + n_gaps * MAX (wall->gap_y, 0));
  return (VloopSize){ (gint) lround (CLAMP (width, 2, MAX_SIDE)),
    (gint) lround (CLAMP (height, 2, MAX_SIDE)) };
}

VloopPlacement
vloop_place (const VloopPictureOptions *options, const GstVideoInfo *frame,
    VloopSize screen, VloopSize whole)
{
  const VloopWall *wall = &options->wall;
  const gdouble stretch = (gdouble) frame->par_n / frame->par_d;

  if (screen.width == 0)
    screen = whole.width > 0
        ? divide (wall, whole.width, whole.height)
        : divide (wall, frame->width * stretch, frame->height);

  const gint step_x = screen.width + (gint) lround (wall->gap_x * screen.width);
  const gint step_y = screen.height +
      (gint) lround (find_gap_y (wall, screen.width, screen.height));
  VloopPlacement self = { .screen = screen,
    .wall = { -wall->column * step_x, -wall->row * step_y,
        (wall->n_columns - 1) * step_x + screen.width,
        (wall->n_rows - 1) * step_y + screen.height } };
  const gdouble across = self.wall.w / (frame->width * stretch);
  const gdouble down = (gdouble) self.wall.h / frame->height;

  self.scale_y = options->crops ? MAX (across, down) : MIN (across, down);
  self.scale_x = self.scale_y * stretch;
  self.x = self.wall.x + (self.wall.w - self.scale_x * frame->width) / 2;
  self.y = self.wall.y + (self.wall.h - self.scale_y * frame->height) / 2;
  clip (self.x, self.scale_x, frame->width, screen.width, &self.from.x,
      &self.from.w, &self.to.x, &self.to.w);
  clip (self.y, self.scale_y, frame->height, screen.height, &self.from.y,
      &self.from.h, &self.to.y, &self.to.h);
  return self;
}
