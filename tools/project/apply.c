/* Gives a session the edits that no option stands for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "apply.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/session/loop-session.h>
#include <math.h>

void
vloop_applied_init (VloopApplied *self)
{
  *self = (VloopApplied){ .painter = gst_vloop_painter_new (),
    .subject_ids = g_array_new (FALSE, TRUE, sizeof (guint)),
    .region_ids = g_array_new (FALSE, TRUE, sizeof (guint)) };
}

void
vloop_applied_clear (VloopApplied *self)
{
  g_clear_pointer (&self->painter, gst_vloop_painter_free);
  g_clear_pointer (&self->mask, g_bytes_unref);
  g_clear_pointer (&self->subject_ids, g_array_unref);
  g_clear_pointer (&self->region_ids, g_array_unref);
}

/* To the other solvers each shade would be a region of its own. */
static GBytes *
harden (GBytes *soft)
{
  gsize size;
  guint8 *pixels = g_bytes_unref_to_data (soft, &size);

  for (gsize i = 0; i < size; i++)
    pixels[i] = pixels[i] >= GST_VLOOP_MASK_MID_GREY ? G_MAXUINT8 : 0;
  return g_bytes_new_take (pixels, size);
}

static gboolean
set_mask (VloopApplied *self, const VloopEdits *edits, GstVloopSession *session,
    GCancellable *cancellable, GError **error)
{
  const GstVloopPainting *painting = &edits->mask;
  g_autoptr (GBytes) mask = NULL;
  gboolean is_soft = FALSE;

  if (painting->width > 0) {
    mask = gst_vloop_painter_paint (
        self->painter, painting, cancellable, error);
    if (mask == NULL)
      return FALSE;
    if (edits->mode != VLOOP_EDITS_LOOP)
      mask = harden (mask);
    for (guint i = 0; i < painting->strokes->len; i++)
      is_soft |= ((GstVloopStroke *) painting->strokes->pdata[i])->softness > 0;
  }
  /* A soft stroke counts even if it changes no pixel, as it does in an export.
   */
  guint feather = is_soft;
  if (edits->mode == VLOOP_EDITS_LOOP && mask != NULL)
    g_object_get (session, "mask-feather", &feather, NULL);
  if (feather != (guint) is_soft)
    g_object_set (session, "mask-feather", (guint) is_soft, NULL);
  if (mask == self->mask ||
      (mask && self->mask && g_bytes_equal (mask, self->mask)))
    return TRUE;

  gst_vloop_session_set_mask (session, mask, painting->width, painting->height);
  g_clear_pointer (&self->mask, g_bytes_unref);
  self->mask = g_steal_pointer (&mask);
  return TRUE;
}

/* Of two choices for one thing, the later counts. Returns whether that changes
 * the property. */
static gboolean
set_choices (GstVloopSession *session, const gchar *property,
    const GArray *choices, const GArray *ids)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  g_autoptr (GString) list = g_string_new (NULL);
  g_autofree gchar *before = NULL;
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];

  for (guint i = MIN (choices->len, ids->len); i-- > 0;) {
    const VloopChoice *choice = &g_array_index (choices, VloopChoice, i);
    const guint id = g_array_index (ids, guint, i);

    if (id > 0 && g_hash_table_add (seen, GUINT_TO_POINTER (id)))
      g_string_append_printf (list, "%s%u=%s", list->len > 0 ? "," : "", id,
          g_str_equal (property, "subject-modes")
              ? choice->treatment
              : g_ascii_formatd (number, sizeof number, "%g", choice->level));
  }
  g_object_get (session, property, &before, NULL);
  if (g_str_equal (before ? before : "", list->str))
    return FALSE;
  g_object_set (session, property, list->len > 0 ? list->str : NULL, NULL);
  return TRUE;
}

/* For a session that has been solved, and has kept its clip. */
static void
find_ids (GstVloopSession *session, const GArray *choices,
    gboolean are_subjects, GArray *ids)
{
  const GstVloopCropping *cropping = &session->cropping;

  g_array_set_size (ids, choices->len);
  for (guint i = 0; i < choices->len; i++) {
    const VloopChoice *choice = &g_array_index (choices, VloopChoice, i);
    const GstVloopClip *clip = gst_vloop_session_get_clip (session);
    const GstVloopSubjects *subjects =
        ((GstVloopLoopPlan *) session->plan)->subjects;
    const gdouble x = choice->x * cropping->whole.width - cropping->box.x;
    const gdouble y = choice->y * cropping->whole.height - cropping->box.y;
    const gdouble t =
        (choice->time -
            (gdouble) gst_vloop_clip_get_stream_start (clip) / GST_SECOND) *
        clip->info.fps_n / clip->info.fps_d;
    guint *id = &g_array_index (ids, guint, i);

    if (!are_subjects)
      *id = gst_vloop_loop_session_get_region_at (
          GST_VLOOP_LOOP_SESSION (session), (gint) floor (x), (gint) floor (y));
    else
      *id = subjects != NULL && fabs (t) <= 2 * GST_VLOOP_MAX_FRAMES
          ? gst_vloop_subjects_find_at (subjects, x, y, (gint) lround (t))
          : 0;
  }
}

static gboolean
solve (VloopApplied *self, const VloopEdits *edits, GstVloopSession *session,
    GCancellable *cancellable, GError **error)
{
  if (self->before_solving != NULL)
    self->before_solving (self->data);
  /* A new solution has other regions. One that stays may still be drawn. */
  if (edits->mode == VLOOP_EDITS_LOOP && session->stale != GST_VLOOP_STAGE_NONE)
    g_object_set (session, "region-levels", NULL, NULL);
  return gst_vloop_session_solve (session, cancellable, error);
}

gboolean
vloop_apply_and_solve (VloopApplied *self, const VloopEdits *edits,
    GstVloopSession *session, GCancellable *cancellable, GError **error)
{
  if (!set_mask (self, edits, session, cancellable, error))
    return FALSE;
  if (edits->mode != VLOOP_EDITS_LOOP)
    return solve (self, edits, session, cancellable, error);

  /* Only a solution tells the numbers. The subjects' stay for as long as the
   * clip does, so that as a rule one is enough. */
  GstVloopSubjectMode mode;
  g_object_get (session, "subjects", &mode, NULL);
  if (session->stale == GST_VLOOP_STAGE_CLIP || mode == GST_VLOOP_SUBJECTS_OFF)
    g_array_set_size (self->subject_ids, 0);
  else if (session->plan != NULL)
    find_ids (session, edits->subjects, TRUE, self->subject_ids);
  set_choices (session, "subject-modes", edits->subjects, self->subject_ids);
  if (edits->subjects->len + edits->regions->len > 0)
    g_object_set (session, "keep-clip", TRUE, NULL);
  if (!solve (self, edits, session, cancellable, error))
    return FALSE;

  find_ids (session, edits->subjects, TRUE, self->subject_ids);
  if (set_choices (
          session, "subject-modes", edits->subjects, self->subject_ids) &&
      !solve (self, edits, session, cancellable, error))
    return FALSE;
  find_ids (session, edits->regions, FALSE, self->region_ids);
  set_choices (session, "region-levels", edits->regions, self->region_ids);
  return TRUE;
}
