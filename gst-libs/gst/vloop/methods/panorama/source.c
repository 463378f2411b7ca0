/* The pan's frames at full resolution, projected and evenly exposed.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "source.h"

#define MAX_SQUARES (GST_VLOOP_PANORAMA_MAX_READ / GST_VLOOP_CANVAS_CELL)

GstVloopPanoramaSource *
gst_vloop_panorama_source_new (const GstVloopPanoramaPlan *plan,
    const GstVloopClip *clip, const GstVloopPicture *whole)
{
  GstVloopPanoramaSource *self = g_new (GstVloopPanoramaSource, 1);

  *self = (GstVloopPanoramaSource){ plan, clip, *whole,
    gst_vloop_projector_new (&plan->canvas, plan->pan, clip->proxy), { NULL } };
  for (gint c = 0; c < whole->n_components; c++) {
    self->whole.components[c].data = NULL;
    self->luts[c] = gst_vloop_exposure_lut_new (&plan->exposure, &plan->canvas,
        &whole->components[c], c > 0 && !whole->is_rgb,
        gst_vloop_get_black (&clip->info));
  }
  return self;
}

void
gst_vloop_panorama_source_free (GstVloopPanoramaSource *self)
{
  for (gint c = 0; c < self->whole.n_components; c++)
    gst_vloop_exposure_lut_free (self->luts[c]);
  gst_vloop_projector_free (self->projector);
  g_free (self);
}

void
gst_vloop_panorama_source_read (const GstVloopPanoramaSource *self, gint t,
    gint x, gint y, gint n, const GstVloopPicture *strip)
{
  const gint shift = self->plan->canvas.grid.shift;
  g_autoptr (GstVloopFrame) stored = gst_vloop_frame_store_acquire (
      self->clip->frames, self->plan->pan->first + t);
  const GstVloopPicture frame = gst_vloop_picture_wrap (
      &self->clip->info, stored->data);
  GstVloopPoint top[MAX_SQUARES + 1], bottom[MAX_SQUARES + 1];

  gst_vloop_pager_check_reading ();
  gst_vloop_projector_locate (self->projector, t, x, y, n + 1, top);
  gst_vloop_projector_locate (self->projector, t, x, y + 2, n + 1, bottom);
  for (gint c = 0; c < strip->n_components; c++) {
    const GstVloopComponent *out = &strip->components[c],
                            *whole = &self->whole.components[c];
    const gint width = 1 << (shift - whole->shift_x),
               height = 1 << (shift - whole->shift_y);
    const gint left = x * width / 2, first = MAX (left, 0),
               end = MIN (left + n * width, whole->width);

    gst_vloop_projector_sample (self->projector, &frame.components[c], top,
        bottom, n, out->data, out->stride);
    for (gint row = 0; row < height && c != GST_VIDEO_COMP_A; row++)
      gst_vloop_exposure_lut_apply (self->luts[c], t, first,
          CLAMP (y * height / 2 + row, 0, whole->height - 1), end - first,
          gst_vloop_component_get_row (out, row) +
              ((first - left) * out->step << (out->depth > 8)));
  }
}
