/* A three-dimensional video texture (Schödl et al. 2000, section 7.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "depth-scene.h"

#include <gst/vloop/base/memory.h>

#include "relief.h"

typedef struct
{
  GstVloopScene parent;

  GstVloopScene *flat;
  GstVloopRelief *relief;
  GBytes *plate;
  GstVloopOffset parallax;

  const guint8 *picture; /* The flat one in the layout, while it is drawn. */
  guint8 *unpacked; /* %NULL if the layout is what goes out. */
  GstVloopPacker unpacker;
} DepthScene;

static void
depth_scene_clear (GstVloopScene *scene)
{
  DepthScene *self = (DepthScene *) scene;

  gst_vloop_scene_unref (self->flat);
  g_clear_pointer (&self->relief, gst_vloop_relief_free);
  g_clear_pointer (&self->plate, g_bytes_unref);
  g_free (self->unpacked);
  gst_vloop_packer_clear (&self->unpacker);
}

static void
depth_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  DepthScene *self = (DepthScene *) scene;

  gst_vloop_relief_draw (self->relief, self->parallax, self->picture,
      self->plate != NULL ? g_bytes_get_data (self->plate, NULL) : NULL,
      pixels);
}

static GstBuffer *
depth_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  DepthScene *self = (DepthScene *) scene;
  g_autoptr (GstBuffer) flat = gst_vloop_scene_get_frame (self->flat, n, error);
  GstMapInfo map;

  if (flat == NULL || (self->parallax.x == 0 && self->parallax.y == 0))
    return g_steal_pointer (&flat);
  if (!gst_vloop_memory_check (
          gst_buffer_map (flat, &map, GST_MAP_READ), error))
    return NULL;

  if (self->unpacked != NULL) {
    const GstVideoFrame frame = gst_vloop_frame_wrap (&scene->info, map.data);

    gst_vloop_packer_store (
        &self->unpacker, &frame, &scene->layout, self->unpacked);
  }
  self->picture = self->unpacked != NULL ? self->unpacked : map.data;

  GstBuffer *drawn = gst_vloop_scene_draw (scene, n, error);
  gst_buffer_unmap (flat, &map);
  return drawn;
}

static const GstVloopSceneClass depth_scene_class = {
  .clear = depth_scene_clear,
  .render = depth_scene_render,
  .get_frame = depth_scene_get_frame,
};

GstVloopScene *
gst_vloop_depth_scene_new (GstVloopScene *flat, const GstVloopClip *clip,
    const GstVloopMask *depth, GBytes *plate, GstVloopJob *job, GError **error)
{
  DepthScene *self = gst_vloop_scene_alloc (
      &depth_scene_class, sizeof *self, flat->plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  gst_vloop_scene_forgo_sources (scene);
  scene->n_turns = flat->n_turns;
  scene->track = g_steal_pointer (&flat->track);
  self->flat = gst_vloop_scene_ref (flat);
  self->plate = plate != NULL ? g_bytes_ref (plate) : NULL;
  if (!gst_vloop_layout_is_plain (&scene->layout, &scene->info)) {
    self->unpacked = g_try_malloc (scene->layout.size);
    if (!gst_vloop_memory_check (self->unpacked != NULL, error))
      return NULL;
  }
  self->relief = gst_vloop_relief_new (
      &scene->layout, depth, scene->workers, error);
  return self->relief != NULL ? g_steal_pointer (&scene) : NULL;
}

GstVloopScene *
gst_vloop_depth_scene_look (GstVloopScene *scene, gdouble x, gdouble y)
{
  DepthScene *self = (DepthScene *) scene;

  if (scene->klass != &depth_scene_class)
    return scene;
  self->parallax =
      (GstVloopOffset){ -x * scene->layout.width, y * scene->layout.width };
  return self->flat;
}
