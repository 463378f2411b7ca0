/* The subjects in a saved plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "subjects-file.h"

#include "playback.h"

#define RUN_WORDS 3

G_STATIC_ASSERT (sizeof (GstVloopRun) == RUN_WORDS * sizeof (guint16));

/* The zone, the core and then each frame's shape. */
static void
save_shapes (GstVloopArchive *archive, const GstVloopSubject *subject)
{
  const guint n = subject->tube->shapes->len + 2;
  g_autoptr (GArray) runs = g_array_new (FALSE, FALSE, sizeof (GstVloopRun));
  g_autofree guint16 *counts = g_new0 (guint16, n);

  for (guint i = 0; i < n; i++) {
    const GstVloopShape *shape = i >= 2 ? subject->tube->shapes->pdata[i - 2]
        : i == 0                        ? subject->zone
                                        : subject->core;

    if (shape != NULL) {
      counts[i] = shape->n_runs;
      g_array_append_vals (runs, shape->runs, shape->n_runs);
    }
  }

  GstVloopRun *all = (GstVloopRun *) runs->data;
  GST_VLOOP_ARCHIVE_ARRAY (archive, "n-runs", counts, n, 0, G_MAXUINT16);
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "runs", all, runs->len, y, RUN_WORDS, 0, G_MAXUINT16);
}

/* An empty one if the runs are not in order, or not in the map. */
static GstVloopShape *
load_shape (const GstVloopGrid *size, const GstVloopRun *runs, guint n,
    GstVloopArchive *archive)
{
  for (const GstVloopRun *run = runs; run < runs + n; run++)
    gst_vloop_archive_require (archive,
        run->y < size->height && run->left < run->right &&
            run->right <= size->width &&
            (run == runs || run[-1].y < run->y ||
                (run[-1].y == run->y && run[-1].right < run->left)));
  return gst_vloop_shape_new (runs, archive->is_valid ? n : 0);
}

static gboolean
stays_in_clip (const GstVloopSubjects *self, const GstVloopSubject *subject)
{
  const gint room = gst_vloop_subjects_get_morph_room (self, self->cycle);

  if (subject->treatment == GST_VLOOP_TREATMENT_MORPH)
    return room > 0 && subject->start >= room &&
        subject->start + self->cycle + room <= self->n_frames;
  return subject->treatment != GST_VLOOP_TREATMENT_BOUNCE ||
      subject->start +
          gst_vloop_subjects_get_bounce_span (
              self, self->cycle, subject->n_bounces) <=
      self->n_frames;
}

/* Adds a subject with those shapes; %NULL if they do not add up. */
static GstVloopSubject *
load_shapes (GstVloopArchive *archive, GstVloopSubjects *self)
{
  const gsize n =
      gst_vloop_archive_count (archive, "opacities", 0, self->n_frames) + 2;
  g_autofree guint16 *counts = NULL;
  g_autofree GstVloopRun *runs = NULL;
  gsize n_runs = 0;

  GST_VLOOP_ARCHIVE_ARRAY (archive, "n-runs", counts, n, 0, G_MAXUINT16);
  for (gsize i = 0; counts != NULL && i < n; i++)
    n_runs += counts[i];
  if (!gst_vloop_archive_require (archive,
          n > 2 &&
              gst_vloop_archive_count (archive, "runs", 0, G_MAXSIZE) ==
                  RUN_WORDS * n_runs) ||
      counts == NULL)
    return NULL;
  GST_VLOOP_ARCHIVE_MEMBERS (
      archive, "runs", runs, n_runs, y, RUN_WORDS, 0, G_MAXUINT16);

  GstVloopTube *tube = gst_vloop_tube_new (0);
  for (gsize i = 0, at = 0; i < n; at += counts[i++])
    g_ptr_array_add (
        tube->shapes, load_shape (&self->size, runs + at, counts[i], archive));

  GstVloopShape *zone = g_ptr_array_steal_index (tube->shapes, 0);
  GstVloopShape *core = g_ptr_array_steal_index (tube->shapes, 0);
  return gst_vloop_subjects_add (self, tube, zone, core);
}

static void
archive_subject (GstVloopArchive *archive, guint index, gpointer data)
{
  GstVloopSubjects *self = data;
  GstVloopSubject *subject = archive->is_loading
      ? load_shapes (archive, self)
      : &g_array_index (self->list, GstVloopSubject, index);

  if (subject == NULL)
    return;
  if (!archive->is_loading)
    save_shapes (archive, subject);

  const gint n = subject->tube->shapes->len;
  GST_VLOOP_ARCHIVE_INT (
      archive, "first", subject->tube->first, 0, self->n_frames - n);
  GST_VLOOP_ARCHIVE_ARRAY (
      archive, "opacities", subject->opacities, n, 0, G_MAXUINT8);
  GST_VLOOP_ARCHIVE_INT (
      archive, "still", subject->still, 0, self->n_frames - 1);
  GST_VLOOP_ARCHIVE_INT (
      archive, "treatment", subject->treatment, 0, GST_VLOOP_N_TREATMENTS - 1);
  GST_VLOOP_ARCHIVE_INT (archive, "delay", subject->delay, 0, self->cycle - 1);
  GST_VLOOP_ARCHIVE_INT (
      archive, "start", subject->start, 0, GST_VLOOP_MAX_FRAMES);
  GST_VLOOP_ARCHIVE_INT (
      archive, "n-bounces", subject->n_bounces, 1, GST_VLOOP_MAX_FRAMES);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-in-still", subject->is_in_still);
  GST_VLOOP_ARCHIVE_BOOLEAN (archive, "is-severed", subject->is_severed);
  GST_VLOOP_ARCHIVE_INT (
      archive, "wanted", subject->wanted, 0, GST_VLOOP_TREATMENT_AUTO);
  gst_vloop_archive_require (archive, stays_in_clip (self, subject));
}

void
gst_vloop_archive_subjects (
    GstVloopArchive *archive, GstVloopSubjects **subjects, guint length)
{
  const guint n = *subjects != NULL ? (*subjects)->list->len : 0;

  if (!archive->is_loading)
    g_variant_dict_insert (archive->dict, "n-subjects", "i", n);
  if (!gst_vloop_archive_has (archive, "subjects", *subjects != NULL))
    return;
  if (*subjects == NULL)
    *subjects = gst_vloop_subjects_new (archive->clips[0]);

  GST_VLOOP_ARCHIVE_INT (
      archive, "subject-cycle", (*subjects)->cycle, 1, GST_VLOOP_MAX_FRAMES);
  gst_vloop_archive_require (archive, length % (*subjects)->cycle == 0);
  gst_vloop_archive_list (archive, "subjects", n, GST_VLOOP_MAX_SUBJECTS,
      archive_subject, *subjects);
}
