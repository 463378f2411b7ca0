/* What a solver gives its base class.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

G_BEGIN_DECLS

typedef struct _GstVloopBase GstVloopBase;
typedef struct _GstVloopBaseClass GstVloopBaseClass;

/* A subclass adds a pad template "src", and either a template "sink" or pads
 * of its own through gst_vloop_base_add_input(). Only solve() is needed. */
struct _GstVloopBaseClass
{
  GstElementClass parent_class;

  /* What a capture-duration of 0 means for a file; 0 is the usual. */
  GstClockTime file_duration;

  /* The output's format and size do not follow from the input's. */
  gboolean changes_format;

  /* A live source is recorded like a file, and never passed through. */
  gboolean records_once;

  /* Frames past max-memory go to the disk, and no clip is cut short for it. */
  gboolean pages_frames;

  /* A clip in which the camera pans is neither trimmed nor steadied. */
  gboolean takes_pans;

  /* Refuses contradictory properties before any data flows. */
  gboolean (*check_settings) (GstVloopBase *base, GError **error);

  /* Sees each custom event from upstream; none goes further. */
  void (*input_event) (GstVloopBase *base, GstEvent *event);

  /* May replace the @clips as they were collected, before they are prepared.
   * Runs on the same thread as solve(). */
  gboolean (*arrange) (
      GstVloopBase *base, GPtrArray *clips, GstVloopJob *job, GError **error);

  /* Runs on a thread of its own, once every input is complete. @clips has a
   * #GstVloopClip of one frame or more for each input, in order. It gets its
   * plan from gst_vloop_base_get_plan(). */
  GstVloopScene *(*solve) (GstVloopBase *base, const GPtrArray *clips,
      GstVloopJob *job, GError **error);

  /* Hands the controls to @scene before it renders frame @n, on the thread that
   * does so. Controlled properties have just been brought up to date. */
  void (*steer) (GstVloopBase *base, GstVloopScene *scene, guint64 n);

  /* Sees each navigation event from downstream, on any thread. Returns %TRUE if
   * it was used. */
  gboolean (*navigate) (GstVloopBase *base, GstEvent *event);

  /* May change a frame on its way out. Its memory is shared until mapped for
   * writing. */
  void (*finish_frame) (
      GstVloopBase *base, GstVloopScene *scene, GstBuffer *frame);

  /* For an element whose length does not follow from its own properties: the
   * frame after the last, or G_MAXINT64. The stream began with frame @origin.
   */
  gint64 (*get_end) (GstVloopBase *base, GstVloopScene *scene, gint64 origin);

  /* Forgets what the last stream left. */
  void (*stop) (GstVloopBase *base);
};

G_END_DECLS
