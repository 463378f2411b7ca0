/* What a mode gives a session, and what the elements ask of one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/properties.h>
#include <gst/vloop/decode/decoder.h>
#include <gst/vloop/frame/crop.h>
#include <gst/vloop/model/plan-file-store.h>
#include <gst/vloop/model/scene-private.h>
#include <gst/vloop/model/time-map.h>
#include <gst/vloop/session.h>

#include "window.h"

#define GST_VLOOP_SESSION_GET_CLASS(self) \
  ((GstVloopSessionClass *) G_OBJECT_GET_CLASS (self))

/* The first stage that a change makes stale. */
typedef enum
{
  GST_VLOOP_STAGE_CLIP = 1,
  GST_VLOOP_STAGE_PLAN,
  GST_VLOOP_STAGE_SCENE,
  GST_VLOOP_STAGE_NONE,
  /* The clip if a part of the source was chosen, and else the plan. */
  GST_VLOOP_STAGE_WINDOW,
  /* The plan if it was made to last a set time, and else the scene. */
  GST_VLOOP_STAGE_TIMING,
} GstVloopSessionStage;

/* Clips that an element has collected. */
typedef struct
{
  GPtrArray *clips; /* Taken. One for each input, of a frame or more. */
  GstClockTime collect_time;
  gboolean is_live; /* No two captures have the same plan, so none is saved. */
  gboolean is_controlled; /* A property has a control source. */
} GstVloopCollected;

/* How the clips are cropped. */
typedef struct
{
  GstVloopCrop crop;
  gint source_width, source_height; /* Upright, but not scaled. */
  GstVideoInfo whole; /* The clips' layout before. */
  GstVideoRectangle box; /* In that; empty if there is no crop. */
} GstVloopCropping;

/* What the receiver of the frames takes of @filter. */
typedef GstCaps *(*GstVloopCapsFunc) (GstCaps *filter, gpointer data);

struct _GstVloopSession
{
  GstObject parent;

  /* Under the object lock, as are the settings of the modes. */
  GstVloopCaptureSettings capture;
  GstVloopWindowKind window_kind; /* As a rule, that of the class. */
  GstVloopDecoderParams reading; /* Without a location. */
  GPtrArray *sources;
  GPtrArray *names; /* Of the clips, for messages. */
  gchar *current_source;
  gchar *crop;
  guint seed;
  gchar *plan_location, *mask_location;
  gboolean plan_is_read_only, mask_is_inverted, keeps_clip;
  GBytes *mask;
  gint mask_width, mask_height, width, height;
  GstVloopTiming timing;

  gboolean is_started, has_window, has_chosen_window, has_timed_plan;
  gboolean controls_have_changed; /* Since the last frame. */
  /* With a window, its duration and rate count in place of the settings. */
  GstVloopCaptureSettings window_capture;
  GstVloopSessionStage stale;
  GstVloopScene *scene;
  GstCaps *caps, *audio_caps;
  GstStructure *stats;
  GstTagList *tags;

  /* Set before it is used, if the frames go to a pad. */
  GstVloopCapsFunc query_caps;
  gpointer query_data;

  GRecMutex render_lock; /* A handler of a signal may ask for a frame too. */

  GThread *solver; /* The one that is solving, under the object lock. */
  GCond solved;

  /* That thread's. */
  GstVloopCollected collected;
  GPtrArray *clips; /* Prepared. */
  GstCaps *source_caps, *source_audio_caps;
  GstClockTime window_start, window_stop; /* What was read of the source. */
  GstVloopCropping cropping;
  GstStructure *findings; /* The part of the statistics that the clips give. */
  GstVloopPlan *plan;
  gboolean plan_was_loaded;
  gdouble plan_speed; /* Of its motion, if that was changed unasked; else 1. */
  gdouble done, progress_from;
};

/* The functions that solve run one at a time, on one thread. Only make_plan()
 * and make_scene() are needed. */
struct _GstVloopSessionClass
{
  GstObjectClass parent_class;

  GstClockTime file_duration; /* What a capture-duration of 0 means. */
  GstVloopWindowKind window;
  guint max_sources;
  gboolean takes_pans; /* A pan is neither trimmed nor stabilized. */
  /* May be %NULL. Whether the clip is a pan, whatever it looks like. */
  gboolean (*expects_pan) (GstVloopSession *session);
  gboolean is_verbatim; /* All of the input is kept, and is not prepared. */

  /* The mode's own, which its element has too. */
  void (*install_properties) (GObjectClass *klass);

  gboolean (*check) (GstVloopSession *self, GError **error);
  /* May replace @clips before they are prepared. */
  gboolean (*arrange) (GstVloopSession *self, GPtrArray *clips,
      GstVloopJob *job, GError **error);
  /* Returns other clips for those that have been prepared. */
  GPtrArray *(*conform) (GstVloopSession *self, const GPtrArray *clips,
      GstVloopJob *job, GError **error);
  /* These read self->clips, and the second self->plan. */
  GstVloopPlan *(*make_plan) (
      GstVloopSession *self, GstVloopJob *job, GError **error);
  GstVloopScene *(*make_scene) (
      GstVloopSession *self, GstVloopJob *job, GError **error);
  /* In place of those two, for a mode that has no picture. */
  gboolean (*analyze) (GstVloopSession *self, GstVloopJob *job, GError **error);

  /* Hands the controls to @scene before it renders frame @n. */
  void (*steer) (GstVloopSession *self, GstVloopScene *scene, guint64 n);
  /* May change a frame on its way out. Its memory is shared until mapped for
   * writing. */
  void (*finish_frame) (
      GstVloopSession *self, GstVloopScene *scene, GstBuffer *frame);
  /* Returns whether the navigation @event was used. On any thread. */
  gboolean (*navigate) (GstVloopSession *self, GstEvent *event);
  /* Forgets what the last scene left. */
  void (*stop) (GstVloopSession *self);
};

/* session.c */

/* Returns a full reference. */
GstVloopSession *gst_vloop_session_new_of_type (GType type);

void gst_vloop_session_make_stale (
    GstVloopSession *self, GstVloopSessionStage stage);
GstVloopCaptureSettings gst_vloop_session_get_capture (GstVloopSession *self);

/* Refuses settings that no clip could satisfy. */
gboolean gst_vloop_session_check (GstVloopSession *self, GError **error);
/* The same, before clips are collected. */
gboolean gst_vloop_session_start (GstVloopSession *self, GError **error);
/* Lets go of all frames. Nothing may be solving. */
void gst_vloop_session_stop (GstVloopSession *self);

#define GST_VLOOP_WARN(self, domain, code, ...) \
  gst_vloop_session_warn ((GstVloopSession *) (self), GST_##domain##_ERROR, \
      GST_##domain##_ERROR_##code, __VA_ARGS__)
void gst_vloop_session_warn (GstVloopSession *self, GQuark domain, gint code,
    const gchar *format, ...) G_GNUC_PRINTF (4, 5);
/* Takes @report. */
void gst_vloop_session_report (GstVloopSession *self, GstStructure *report);
/* Says how the result differs from the source, where nobody asked for that. */
void gst_vloop_session_report_change (GstVloopSession *self, const gchar *code,
    const gchar *format, ...) G_GNUC_PRINTF (3, 4);
void gst_vloop_session_progress (
    GstVloopSession *self, gdouble done, const gchar *text);

/* session-properties.c */

/* As gst_vloop_property_install(). On the class of an element, @spec only
 * stands for that of its session. */
void gst_vloop_session_install (GObjectClass *klass, GstVloopSessionStage stage,
    gssize offset, GParamSpec *spec);
gboolean gst_vloop_session_owns (GParamSpec *spec);
void gst_vloop_session_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec);

void gst_vloop_session_install_capture (GObjectClass *klass);
/* Three of those again, for a mode in which they are not on by default. */
void gst_vloop_session_install_preparation (
    GObjectClass *klass, gboolean is_on);
void gst_vloop_session_install_plan (GObjectClass *klass);
/* mask-location, with the static @blurb, and mask-invert. */
void gst_vloop_session_install_mask (GObjectClass *klass, const gchar *blurb);
/* Those that no element has. */
void gst_vloop_session_install_own (GObjectClass *klass);

/* session-read.c */

/* As gst_vloop_window_choose(), for the clip that is collected next. */
void gst_vloop_session_choose_window (GstVloopSession *self,
    GstVloopDecoderParams *params, GCancellable *cancellable);

/* Reads the sources into self->collected. */
gboolean gst_vloop_session_read (
    GstVloopSession *self, GCancellable *cancellable, GError **error);

/* Reads the one source again, for its whole frames. */
GstVloopClip *gst_vloop_session_read_whole (
    GstVloopSession *self, GCancellable *cancellable, GError **error);

/* session-crop.c */

/* What the property says, if the mode can do that. */
gboolean gst_vloop_session_get_crop (
    GstVloopSession *self, GstVloopCrop *crop, GError **error);

/* The box that frames of @info can be cropped to as they are read, or an empty
 * one. */
GstVideoRectangle gst_vloop_session_find_early_box (
    GstVloopSession *self, const GstVideoInfo *info);

/* For prepared @clips of one format. Adds to self->findings. */
gboolean gst_vloop_session_crop_clips (
    GstVloopSession *self, GPtrArray *clips, GstVloopJob *job, GError **error);

void gst_vloop_session_add_crop_to_key (
    GstVloopSession *self, GstVloopPlanKey *plan_key);

/* Takes @mask, which must have the shape of the whole frames. Returns its part
 * for the cropped ones, which have @layout. */
GstVloopMask *gst_vloop_session_crop_mask (GstVloopSession *self,
    GstVloopMask *mask, const gchar *name, const GstVideoInfo *layout,
    GError **error);

/* gst_vloop_still_load() of a whole frame, cropped as the clip is. */
GBytes *gst_vloop_session_load_still (GstVloopSession *self,
    const gchar *location, GstVloopJob *job, GError **error);

/* session-solve.c */

/* Solves with @collected in place of the sources. The caller alone holds the
 * @scene, which is %NULL for an analysis. */
gboolean gst_vloop_session_solve_collected (GstVloopSession *self,
    const GstVloopCollected *collected, GCancellable *cancellable,
    GstVloopScene **scene, GError **error);

/* Changes the size to the nearest at which frames in one of the @formats are
 * taken. Returns what else is asked of them. */
GstStructure *gst_vloop_session_agree_on_size (
    GstVloopSession *self, const gchar *formats, gint *width, gint *height);

/* Gives @info the nearest rate that is taken. Scenes then repeat or skip
 * frames. */
void gst_vloop_session_agree_on_rate (
    GstVloopSession *self, GstVideoInfo *info);

/* session-plan.c */

/* How a plan is made when there is none to load. */
typedef struct
{
  GstVloopPlan *(*solve) (
      gpointer data, gboolean will_be_saved, GstVloopJob *job, GError **error);
  /* May be %NULL. For a setting that only some plans depend on: returns its
   * name if a loaded @plan does not suit it. */
  const gchar *(*find_conflict) (const GstVloopPlan *plan, gpointer data);
  gpointer data;
} GstVloopPlanner;

/* Loads the plan at plan-location if it fits @plan_key; else solves, and saves
 * the result there. */
GstVloopPlan *gst_vloop_session_get_plan (GstVloopSession *self,
    GstVloopPlanKey *plan_key, const GstVloopPlanner *planner, GstVloopJob *job,
    GError **error);

/* Leaves @mask and @name alone if there is none. @shape and @name may be %NULL.
 */
gboolean gst_vloop_session_load_mask (GstVloopSession *self,
    const GstVideoInfo *shape, GstVloopJob *job, GstVloopMask **mask,
    gchar **name, GError **error);

/* session-changes.c */

void gst_vloop_session_report_clip_changes (
    GstVloopSession *self, const GstVloopClip *clip);

/* session-timing.c */

/* speed, output-framerate, output-duration and pause-duration, which no element
 * has. */
void gst_vloop_session_install_timing (GObjectClass *klass);
GstVloopTiming gst_vloop_session_get_timing (GstVloopSession *self);
gboolean gst_vloop_session_check_timing (GstVloopSession *self, GError **error);
/* For a picture that never repeats: fails, with the sentence @reason, if a
 * setting needs passes. */
gboolean gst_vloop_session_refuse_passes (
    GstVloopSession *self, const gchar *reason, GError **error);

/* Before each plan is made. */
void gst_vloop_session_begin_timed_plan (GstVloopSession *self);

/* How much of the clip plays in @time of the output. */
GstClockTime gst_vloop_timing_to_clip_time (
    const GstVloopTiming *timing, GstClockTime time);

/* How a pass of @length frames would be played. While solving. */
gboolean gst_vloop_session_map_time (
    GstVloopSession *self, guint length, GstVloopTimeMap *map, GError **error);

/* @source as the settings would have it played, which may be itself. */
GstVloopScene *gst_vloop_session_retime (GstVloopSession *self,
    GstVloopScene *source, GstVloopJob *job, GError **error);

/* session-render.c */

void gst_vloop_session_steer (
    GstVloopSession *self, GstVloopScene *scene, guint64 n);

/* Frame @n of a @scene that @self made, under its controls. */
GstBuffer *gst_vloop_session_render (
    GstVloopSession *self, GstVloopScene *scene, guint64 n, GError **error);

/* The one clip of most modes, while solving. */
static inline const GstVloopClip *
gst_vloop_session_get_clip (const GstVloopSession *self)
{
  return g_ptr_array_index (self->clips, 0);
}
