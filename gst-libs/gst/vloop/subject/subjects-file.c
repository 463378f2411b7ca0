/* The subjects in a saved plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "subjects-file.h"

#include "playback.h"

#define RUN_WORDS 3

G_STATIC_ASSERT (sizeof (GstVloopRun) == RUN_WORDS * sizeof (guint16));

/* The zone, the core and then each frame's shape. */
static GVariant *
save_subject (const GstVloopSubject *subject)
{
  const GstVloopTube *tube = subject->tube;
  const guint n = tube->shapes->len;
  g_autoptr (GArray) runs = g_array_new (FALSE, FALSE, sizeof (GstVloopRun));
  g_autofree guint16 *counts = g_new0 (guint16, n + 2);
  g_auto (GVariantDict) data = G_VARIANT_DICT_INIT (NULL);

  for (guint i = 0; i < n + 2; i++) {
    const GstVloopShape *shape = i >= 2 ? tube->shapes->pdata[i - 2]
        : i == 0                        ? subject->zone
                                        : subject->core;

    if (shape != NULL) {
      counts[i] = shape->n_runs;
      g_array_append_vals (runs, shape->runs, shape->n_runs);
    }
  }
  gst_vloop_data_put_words (&data, "n-runs", counts, n + 2);
  gst_vloop_data_put_words (&data, "runs", (const guint16 *) runs->data,
      (gsize) RUN_WORDS * runs->len);
  gst_vloop_data_put_bytes (&data, "opacities", subject->opacities, n);
  g_variant_dict_insert (&data, "first", "i", tube->first);
  g_variant_dict_insert (&data, "still", "i", subject->still);
  g_variant_dict_insert (&data, "treatment", "i", subject->treatment);
  g_variant_dict_insert (&data, "delay", "i", subject->delay);
  g_variant_dict_insert (&data, "start", "i", subject->start);
  g_variant_dict_insert (&data, "n-bounces", "i", subject->n_bounces);
  g_variant_dict_insert (&data, "is-in-still", "b", subject->is_in_still);
  g_variant_dict_insert (&data, "is-severed", "b", subject->is_severed);
  g_variant_dict_insert (&data, "wanted", "i", subject->wanted);
  return g_variant_dict_end (&data);
}

void
gst_vloop_subjects_save (const GstVloopSubjects *self, GVariantDict *data)
{
  GVariantBuilder list;

  g_variant_dict_insert (data, "n-subjects", "i", self ? self->list->len : 0);
  if (self == NULL)
    return;
  g_variant_builder_init (&list, G_VARIANT_TYPE ("aa{sv}"));
  GST_VLOOP_FOREACH_SUBJECT (subject, self)
    g_variant_builder_add_value (&list, save_subject (subject));
  g_variant_dict_insert_value (data, "subjects", g_variant_builder_end (&list));
  g_variant_dict_insert (data, "subject-cycle", "i", self->cycle);
}

/* An empty one if the runs are not in order, or not in the map. */
static GstVloopShape *
load_shape (const GstVloopMapSize *size, const GstVloopRun *runs, guint n,
    GstVloopReader *reader)
{
  for (const GstVloopRun *run = runs; run < runs + n; run++)
    gst_vloop_reader_require (reader,
        run->y < size->height && run->left < run->right &&
            run->right <= size->width &&
            (run == runs || run[-1].y < run->y ||
                (run[-1].y == run->y && run[-1].right < run->left)));
  return gst_vloop_shape_new (runs, reader->is_valid ? n : 0);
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

static void
load_subject (GstVloopSubjects *self, GstVloopReader *reader)
{
  const gint last = self->n_frames - 1;
  const gint first = gst_vloop_reader_get_int (reader, "first", 0, last);
  const gsize n = gst_vloop_reader_count (
      reader, "opacities", last + 1 - first);
  g_autofree guint16 *counts = gst_vloop_reader_get_words (
      reader, "n-runs", n + 2, 0, G_MAXUINT16);
  gsize n_runs = 0;

  for (gsize i = 0; i < n + 2; i++)
    n_runs += counts[i];
  if (!gst_vloop_reader_require (reader,
          n > 0 &&
              gst_vloop_reader_count (reader, "runs", G_MAXSIZE) ==
                  RUN_WORDS * n_runs))
    return;

  g_autofree GstVloopRun *runs = (GstVloopRun *) gst_vloop_reader_get_words (
      reader, "runs", RUN_WORDS * n_runs, 0, G_MAXUINT16);
  GstVloopTube *tube = gst_vloop_tube_new (first);
  for (gsize i = 0, at = 0; i < n + 2; at += counts[i++])
    g_ptr_array_add (
        tube->shapes, load_shape (&self->size, runs + at, counts[i], reader));

  GstVloopShape *zone = g_ptr_array_steal_index (tube->shapes, 0);
  GstVloopShape *core = g_ptr_array_steal_index (tube->shapes, 0);
  GstVloopSubject *subject = gst_vloop_subjects_add (self, tube, zone, core);
  g_free (subject->opacities);
  subject->opacities = gst_vloop_reader_get_bytes (
      reader, "opacities", n, G_MAXUINT8);
  subject->still = gst_vloop_reader_get_int (reader, "still", 0, last);
  subject->treatment = gst_vloop_reader_get_int (
      reader, "treatment", 0, GST_VLOOP_N_TREATMENTS - 1);
  subject->delay = gst_vloop_reader_get_int (
      reader, "delay", 0, self->cycle - 1);
  subject->start = gst_vloop_reader_get_int (
      reader, "start", 0, GST_VLOOP_MAX_FRAMES);
  subject->n_bounces = gst_vloop_reader_get_int (
      reader, "n-bounces", 1, GST_VLOOP_MAX_FRAMES);
  subject->is_in_still = gst_vloop_reader_get_boolean (reader, "is-in-still");
  subject->is_severed = gst_vloop_reader_get_boolean (reader, "is-severed");
  subject->wanted = gst_vloop_reader_get_int (
      reader, "wanted", 0, GST_VLOOP_TREATMENT_AUTO);
  gst_vloop_reader_require (reader, stays_in_clip (self, subject));
}

GstVloopSubjects *
gst_vloop_subjects_load (
    const GstVloopClip *clip, guint length, GstVloopReader *reader)
{
  if (!gst_vloop_reader_has (reader, "subjects"))
    return NULL;

  GstVloopSubjects *self = gst_vloop_subjects_new (clip);
  const gsize n = gst_vloop_reader_count (
      reader, "subjects", GST_VLOOP_MAX_SUBJECTS);

  self->cycle = gst_vloop_reader_get_int (
      reader, "subject-cycle", 1, GST_VLOOP_MAX_FRAMES);
  gst_vloop_reader_require (reader, length % self->cycle == 0);
  for (gsize i = 0; i < n && reader->is_valid; i++) {
    g_autoptr (GVariant)
        data = gst_vloop_reader_get_child (reader, "subjects", i);
    GstVloopReader own = GST_VLOOP_READER_INIT (data);

    load_subject (self, &own);
    gst_vloop_reader_require (reader, own.is_valid);
  }
  return self;
}
