/* Crops a session's clips, and the images that cover their whole frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/decode/mask-file.h>
#include <gst/vloop/decode/still-file.h>

#include "session-private.h"

gboolean
gst_vloop_session_get_crop (
    GstVloopSession *self, GstVloopCrop *crop, GError **error)
{
  GST_OBJECT_LOCK (self);
  g_autofree gchar *text = g_strdup (self->crop);
  GST_OBJECT_UNLOCK (self);

  if (!gst_vloop_crop_parse (crop, text, error))
    return FALSE;
  return crop->kind == GST_VLOOP_CROP_NONE ||
      !GST_VLOOP_SESSION_GET_CLASS (self)->takes_pans ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_CROP,
          _ ("A panorama cannot be cropped. For another shape, make a tour of "
             "that size."));
}

static GstVideoRectangle
find_box (const GstVloopCropping *self, const GstVideoInfo *layout)
{
  return gst_vloop_crop_find_box (
      &self->crop, layout, self->source_width, self->source_height);
}

GstVideoRectangle
gst_vloop_session_find_early_box (
    GstVloopSession *self, const GstVideoInfo *info)
{
  const GstVloopCropKind kind = self->cropping.crop.kind;
  GstVideoInfo layout;

  /* Views are compared whole, and alpha bears on how a clip is prepared. */
  if (kind == GST_VLOOP_CROP_NONE || kind == GST_VLOOP_CROP_SHAPE ||
      GST_VLOOP_SESSION_GET_CLASS (self)->max_sources > 1 ||
      GST_VIDEO_INFO_HAS_ALPHA (info) || GST_VIDEO_INFO_IS_INTERLACED (info) ||
      !gst_vloop_layout_init (&layout, info))
    return (GstVideoRectangle){ 0 };
  return find_box (&self->cropping, &layout);
}

/* The box in the pixels of the source, as the property would take it. */
static GstVideoRectangle
get_source_box (const GstVloopCropping *self)
{
  const GstVideoRectangle *box = &self->box;
  const gint width = self->source_width, height = self->source_height;
  const gint x = box->x * width / self->whole.width;
  const gint y = box->y * height / self->whole.height;

  return (GstVideoRectangle){ x, y,
    MAX ((box->x + box->w) * width / self->whole.width - x, 1),
    MAX ((box->y + box->h) * height / self->whole.height - y, 1) };
}

static void
describe (GstVloopSession *self)
{
  const GstVloopCrop *asked = &self->cropping.crop;
  const GstVideoRectangle box = get_source_box (&self->cropping);
  g_autoptr (GstStructure) fields = gst_structure_new ("crop", "x", G_TYPE_INT,
      box.x, "y", G_TYPE_INT, box.y, "width", G_TYPE_INT, box.w, "height",
      G_TYPE_INT, box.h, NULL);

  gst_structure_set (self->findings, "crop", GST_TYPE_STRUCTURE, fields, NULL);
  if (asked->kind == GST_VLOOP_CROP_BOX &&
      memcmp (&box, &asked->box, sizeof box) != 0)
    gst_vloop_session_report_change (self, "crop-moved",
        _ ("The crop is %dx%d+%d+%d, so that it falls on even pixels."), box.w,
        box.h, box.x, box.y);
}

gboolean
gst_vloop_session_crop_clips (
    GstVloopSession *self, GPtrArray *clips, GstVloopJob *job, GError **error)
{
  GstVloopCropping *cropping = &self->cropping;
  const GstVloopClip *middle = g_ptr_array_index (clips, clips->len / 2);

  cropping->whole = middle->info;
  cropping->box = (GstVideoRectangle){ 0 };
  if (cropping->crop.kind == GST_VLOOP_CROP_NONE)
    return TRUE;

  GstVideoRectangle box = find_box (cropping, &cropping->whole);
  gst_vloop_job_begin_stage (job, "crop", 0.1);
  if (cropping->crop.kind == GST_VLOOP_CROP_SHAPE &&
      !gst_vloop_clip_place_crop (middle, &box, job, error))
    return FALSE;
  for (guint i = 0; i < clips->len; i++) {
    GstVloopClip *clip = g_ptr_array_index (clips, i);

    if (clip->cropped != NULL)
      gst_vloop_clip_end_crop (clip);
    else if ((box.w < clip->info.width || box.h < clip->info.height) &&
        !gst_vloop_clip_crop (clip, &box, job, error))
      return FALSE;
  }
  cropping->box = box;
  describe (self);
  return TRUE;
}

static gboolean
is_cropped (const GstVloopCropping *self)
{
  return self->box.w > 0 &&
      (self->box.w < self->whole.width || self->box.h < self->whole.height);
}

void
gst_vloop_session_add_crop_to_key (
    GstVloopSession *self, GstVloopPlanKey *plan_key)
{
  const GstVideoRectangle *box = &self->cropping.box;

  if (is_cropped (&self->cropping))
    g_variant_dict_insert (
        &plan_key->settings, "crop", "(iiii)", box->x, box->y, box->w, box->h);
}

/* For an image that was refused, but would suit the cropped frames. */
static void
add_hint (GError **error)
{
  gst_vloop_error_append (error,
      _ ("It fits the crop, but has to cover the whole frame: paint on a "
         "still that was made without the crop."));
}

GstVloopMask *
gst_vloop_session_crop_mask (GstVloopSession *self, GstVloopMask *mask,
    const gchar *name, const GstVideoInfo *layout, GError **error)
{
  const GstVloopCropping *cropping = &self->cropping;
  const GstVideoRectangle *box = &cropping->box;
  g_autoptr (GstVloopMask) given = mask;

  if (!is_cropped (cropping))
    return gst_vloop_mask_check_shape (given, name, layout, error)
        ? g_steal_pointer (&given)
        : NULL;
  if (!gst_vloop_mask_check_shape (given, name, &cropping->whole, error)) {
    if (gst_vloop_mask_check_shape (given, name, layout, NULL))
      add_hint (error);
    return NULL;
  }

  GstVloopMask *part = gst_vloop_mask_crop (given, cropping->whole.width,
      cropping->whole.height,
      &(GstVloopBox){ box->x, box->y, box->x + box->w, box->y + box->h });
  gst_vloop_memory_check (part != NULL, error);
  return part;
}

GBytes *
gst_vloop_session_load_still (GstVloopSession *self, const gchar *location,
    GstVloopJob *job, GError **error)
{
  const GstVloopCropping *cropping = &self->cropping;
  const GstVideoInfo *layout = &gst_vloop_session_get_clip (self)->info;
  GCancellable *cancellable = gst_vloop_job_get_cancellable (job);
  g_autoptr (GBytes) whole = gst_vloop_still_load (
      location, &cropping->whole, cancellable, error);

  if (!is_cropped (cropping))
    return g_steal_pointer (&whole);
  if (whole == NULL) {
    g_autoptr (GBytes)
        part = gst_vloop_still_load (location, layout, cancellable, NULL);

    if (part != NULL)
      add_hint (error);
    return NULL;
  }

  guint8 *data = g_try_malloc0 (layout->size);
  if (!gst_vloop_memory_check (data != NULL, error))
    return NULL;

  const GstVloopPicture to = gst_vloop_picture_wrap (layout, data);
  const GstVloopPicture from = gst_vloop_picture_wrap (
      &cropping->whole, (guint8 *) g_bytes_get_data (whole, NULL));
  gst_vloop_picture_crop (&to, &from, cropping->box.x, cropping->box.y);
  return g_bytes_new_take (data, layout->size);
}
