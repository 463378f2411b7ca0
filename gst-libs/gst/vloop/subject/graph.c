/* The subjects in each frame, joined where they touch and from frame to frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "graph.h"

#include <gst/vloop/math/regions.h>

/* Shares of the smaller's area and of their time together; and what a second of
 * a sliver costs, beside a tear of its size. */
#define BRUSH_AREA 0.25f
#define BRUSH_TIME 0.35f
#define BRUSH_COST 0.5f
#define DISTANT 0.35f /* Of its usual area. */

gint
gst_vloop_graph_get_overlap (
    const GstVloopGraph *self, guint a, gint t, guint b, gint u)
{
  const GstVloopShape *one =
      gst_vloop_profile_get (&self->profiles->list[a], t)->matte;
  const GstVloopShape *other =
      gst_vloop_profile_get (&self->profiles->list[b], u)->matte;

  return one != NULL && other != NULL ? gst_vloop_shape_get_overlap (one, other)
                                      : 0;
}

static gboolean
is_distant (const GstVloopProfile *profile, gint t)
{
  return gst_vloop_profile_get (profile, t)->area <
      DISTANT * profile->usual_area;
}

/* Whether they touch only slightly, and only on their ways past each other or
 * far away. */
static gboolean
only_brush (const GstVloopGraph *self, guint a, guint b)
{
  const GstVloopProfile *one = &self->profiles->list[a];
  const GstVloopProfile *other = &self->profiles->list[b];
  const gint first = MAX (one->first, other->first),
             end = MIN (one->end, other->end);
  const gint spare = self->profiles->subjects->second / 3;
  gint n_touching = 0, n_apart = 0;

  if (gst_vloop_subject_stays (one->subject) ||
      gst_vloop_subject_stays (other->subject))
    return FALSE;
  for (gint t = first; t < end; t++) {
    const gint overlap = gst_vloop_graph_get_overlap (self, a, t, b, t);
    const gint area = MIN (gst_vloop_profile_get (one, t)->area,
        gst_vloop_profile_get (other, t)->area);

    n_apart += overlap == 0;
    if (overlap == 0 || (is_distant (one, t) && is_distant (other, t)))
      continue;
    if (overlap > BRUSH_AREA * area || t < first + spare || t >= end - spare)
      return FALSE;
    n_touching++;
  }
  return n_touching < BRUSH_TIME * (end - first) && n_apart > 3 * spare;
}

/* @brushes remembers that for each pair. */
static gboolean
is_brush (const GstVloopGraph *self, GHashTable *brushes, guint a, guint b)
{
  gpointer key = GUINT_TO_POINTER (a * GST_VLOOP_MAX_SUBJECTS + b);
  gpointer value;

  if (!g_hash_table_lookup_extended (brushes, key, NULL, &value)) {
    value = GINT_TO_POINTER (only_brush (self, a, b));
    g_hash_table_insert (brushes, key, value);
  }
  return value != NULL;
}

static void
add_nodes (GstVloopGraph *self, GHashTable *brushes, gint t)
{
  const guint *present = (const guint *) self->present[t]->data;
  const guint n = self->present[t]->len, n_edges = self->edges->len;
  g_autofree guint *parents = g_new (guint, n + 1);

  for (guint i = 0; i < n; i++) {
    parents[i] = i;
    for (guint j = 0; j < i; j++) {
      const gint overlap = gst_vloop_graph_get_overlap (
          self, present[i], t, present[j], t);
      const GstVloopEdge brush = { { present[i], present[j] },
        BRUSH_COST * overlap / self->profiles->subjects->second, -1, TRUE };

      if (overlap > 0 && is_brush (self, brushes, present[i], present[j]))
        g_array_append_val (self->edges, brush);
      else if (overlap > 0)
        gst_vloop_sets_join (parents, i, j);
    }
  }
  for (guint i = 0; i < n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[present[i]];
    const GstVloopProfileFrame *frame = gst_vloop_profile_get (profile, t);
    const guint root = gst_vloop_sets_find (parents, i);
    const guint index = root == i
        ? self->nodes->len
        : gst_vloop_graph_get_node (self, present[root], t);
    const gfloat x = frame->matte != NULL
        ? frame->matte->x / self->profiles->subjects->size.width
        : 0;

    if (root == i)
      g_array_append_vals (self->nodes, &(GstVloopNode){ .t = t, .x = x }, 1);
    g_array_index (self->nodes, GstVloopNode, index).area += frame->area;
    self->node_of[present[i]][t - profile->first] = index;
  }
  /* The brushes were noted by their subjects. */
  for (guint i = self->edges->len; i-- > n_edges;) {
    guint *ends = g_array_index (self->edges, GstVloopEdge, i).nodes;

    ends[0] = gst_vloop_graph_get_node (self, ends[0], t);
    ends[1] = gst_vloop_graph_get_node (self, ends[1], t);
    if (ends[0] == ends[1])
      g_array_remove_index (self->edges, i);
  }
}

static void
add_edge (
    GstVloopGraph *self, guint earlier, guint later, gint area, gint stayer)
{
  const GstVloopEdge edge = { { earlier, later }, area, stayer, FALSE };

  g_array_append_val (self->edges, edge);
}

/* Joins the end of a subject, in frame @t, to the one that it came out of or
 * went into in frame @beyond. */
static void
tie_end (GstVloopGraph *self, guint subject, gint t, gint beyond)
{
  const GstVloopSubjects *subjects = self->profiles->subjects;
  const GstVloopProfileFrame *frame = gst_vloop_profile_get (
      &self->profiles->list[subject], t);
  const guint own = gst_vloop_graph_get_node (self, subject, t);
  guint nearest = 0;
  gint most = 0;

  if (beyond < 0 || beyond >= subjects->n_frames)
    return;
  for (guint i = 0; i < self->present[beyond]->len; i++) {
    const guint other = g_array_index (self->present[beyond], guint, i);
    const gint overlap = gst_vloop_graph_get_overlap (
        self, subject, t, other, beyond);

    if (overlap > most) {
      most = overlap;
      nearest = gst_vloop_graph_get_node (self, other, beyond);
    }
  }
  if (most > 0)
    add_edge (self, MIN (own, nearest), MAX (own, nearest), frame->area, -1);
  else if (!gst_vloop_box_is_at_edge (&frame->matte->box, &subjects->size))
    g_array_index (self->nodes, GstVloopNode, own).loose_area += frame->area;
}

static void
add_edges (GstVloopGraph *self, guint subject)
{
  const GstVloopProfile *profile = &self->profiles->list[subject];
  const gboolean stays = gst_vloop_subject_stays (profile->subject);
  gint area = 0;

  for (gint t = profile->first; t + 1 < profile->end; t++) {
    const gint now = gst_vloop_profile_get (profile, t)->area;
    const gint next = gst_vloop_profile_get (profile, t + 1)->area;

    /* One that is hidden must come out again. */
    area = stays ? (profile->usual_area + now) / 2
                 : (now > 0 ? MAX (now, next) : area);
    add_edge (self, gst_vloop_graph_get_node (self, subject, t),
        gst_vloop_graph_get_node (self, subject, t + 1), area,
        stays ? (gint) subject : -1);
  }
  tie_end (self, subject, profile->first, profile->first - 1);
  tie_end (self, subject, profile->end - 1, profile->end);
}

GstVloopGraph *
gst_vloop_graph_new (const GstVloopProfiles *profiles, const guint8 *is_member)
{
  const gint n_frames = profiles->subjects->n_frames;
  g_autoptr (GHashTable) brushes = g_hash_table_new (NULL, NULL);
  GstVloopGraph *self = g_new (GstVloopGraph, 1);

  *self = (GstVloopGraph){ profiles,
    g_array_new (FALSE, FALSE, sizeof (GstVloopNode)),
    g_array_new (FALSE, FALSE, sizeof (GstVloopEdge)),
    g_new0 (guint *, profiles->n), g_new (GArray *, n_frames) };
  for (gint t = 0; t < n_frames; t++)
    self->present[t] = g_array_new (FALSE, FALSE, sizeof (guint));
  for (guint i = 0; i < profiles->n; i++) {
    const GstVloopProfile *profile = &profiles->list[i];

    if (!is_member[i])
      continue;
    self->node_of[i] = g_new0 (guint, profile->end - profile->first);
    for (gint t = profile->first; t < profile->end; t++)
      g_array_append_val (self->present[t], i);
  }
  for (gint t = 0; t < n_frames; t++)
    add_nodes (self, brushes, t);
  for (guint i = 0; i < profiles->n; i++) {
    if (is_member[i])
      add_edges (self, i);
  }
  return self;
}

void
gst_vloop_graph_free (GstVloopGraph *self)
{
  for (guint i = 0; i < self->profiles->n; i++)
    g_free (self->node_of[i]);
  for (gint t = 0; t < self->profiles->subjects->n_frames; t++)
    g_array_unref (self->present[t]);
  g_array_unref (self->nodes);
  g_array_unref (self->edges);
  g_free (self->node_of);
  g_free (self->present);
  g_free (self);
}
