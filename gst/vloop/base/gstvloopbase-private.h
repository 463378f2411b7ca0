/* What the parts of the base class share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopbase-drive.h"
#include "gstvloopcapture.h"
#include "gstvloopprogress.h"

G_BEGIN_DECLS

GST_DEBUG_CATEGORY_EXTERN (gst_vloop_base_debug);

typedef enum
{
  GST_VLOOP_STATUS_IDLE,
  GST_VLOOP_STATUS_COLLECTING,
  GST_VLOOP_STATUS_SOLVING,
  GST_VLOOP_STATUS_PLAYING,
  GST_VLOOP_STATUS_ENDED,
  GST_VLOOP_STATUS_FAILED,
  GST_VLOOP_STATUS_LIVE,
} GstVloopStatus;

typedef enum
{
  GST_VLOOP_LIVE_AUTO,
  GST_VLOOP_LIVE_MANUAL,
  GST_VLOOP_LIVE_RECORD,
} GstVloopLiveMode;

/* The latest action signal. */
typedef enum
{
  GST_VLOOP_REQUEST_NONE,
  GST_VLOOP_REQUEST_CAPTURE,
  GST_VLOOP_REQUEST_RELEASE,
} GstVloopRequest;

enum
{
  GST_VLOOP_PROP_LIVE_MODE = GST_VLOOP_PROP_CAPTURE_LAST,
  GST_VLOOP_PROP_REFRESH,
  GST_VLOOP_PROP_COVER_TIMEOUT,
  GST_VLOOP_PROP_DISSOLVE_DURATION,
  GST_VLOOP_PROP_LATENCY,
  GST_VLOOP_PROP_LIVE_LAST
};

#define GST_VLOOP_DEFAULT_DISSOLVE (500 * GST_MSECOND)
#define GST_VLOOP_DEFAULT_LATENCY (40 * GST_MSECOND)

typedef struct _GstVloopLive GstVloopLive;

typedef struct
{
  GstVloopCaptureSettings capture;
  gint num_buffers;
  guint loop_count;
  GstClockTime duration;
  guint seed;
  gboolean is_live;
  GstVloopPhase phase;
  gboolean plan_is_read_only;
  GstVloopLiveMode live_mode;
  GstClockTime refresh, cover_timeout, dissolve, latency;
} GstVloopBaseSettings;

typedef struct
{
  GstVloopCapture capture;
  gboolean is_complete; /* Under the lock. */
} GstVloopInput;

/* The clip's sound, as it arrives. */
typedef struct
{
  GstPad *pad; /* %NULL unless it was requested. */
  GstCaps *caps;
  GstVloopAudio *audio; /* Its start is a running time, while it is here. */
  guint64 max_bytes;
  gboolean is_complete;
} GstVloopAudioInput;

/* In the order in which they follow each other. */
typedef enum
{
  GST_VLOOP_AUDIO_NEEDS_CAPS,
  GST_VLOOP_AUDIO_NEEDS_SEGMENT,
  GST_VLOOP_AUDIO_PLAYING,
  GST_VLOOP_AUDIO_ENDED,
} GstVloopAudioState;

typedef struct
{
  GstVloopAudioState state;
  gint64 first_frame; /* Where the picture was when the pad was requested. */
  guint64 position; /* In samples, while it is playing. */
  GstClockTime allowance; /* So much more may go without the picture. */
} GstVloopAudioOutput;

/* Where the output stands. Replaced whole when it starts again. */
typedef struct
{
  GstSegment segment;
  guint32 seqnum;
  gboolean needs_stream_start, needs_caps, needs_segment;
  gint64 next_frame; /* Known once the segment is sent; -1 before frame 0. */
  gint64 origin; /* The frame that the stream began with. */
  gint64 skipped_to; /* The frames before this one were never sent. */
  gboolean is_paced; /* Live output has begun, */
  GstClockTimeDiff live_offset; /* and this is the running time of frame 0. */
  gboolean sent_eos;
  gboolean is_over; /* No more frames will come in this segment. */
  gint64 deadline; /* After EOS, frames up to here still meet their sound. */
  guint group_id;
  GstVloopAudioOutput audio;
} GstVloopOutput;

typedef struct
{
  GstVloopBase *base;
  GstPad *srcpad;
  GstVloopProgress progress;

  GstVloopBaseSettings settings; /* Under the object lock. */
  gchar *plan_location, *mask_location; /* Likewise. */
  gboolean mask_is_inverted; /* Likewise. */
  gboolean plan_was_loaded; /* Only the solver's thread uses it. */
  GstVloopSolvedFunc driver; /* Set only while the element is stopped. */
  GRecMutex seek_lock; /* One seek at a time. */
  /* Held while sound is rendered, and to change audio_pad. It is taken after
   * the seek lock and before the next. */
  GMutex audio_lock;

  /* Guards all below. It is never held while pushing or posting, and is taken
   * before the object lock. */
  GMutex lock;
  GCond changed;

  GstVloopStatus status;
  GstStructure *stats;
  GPtrArray *inputs; /* GstVloopInput */
  gboolean inputs_are_closed; /* They are many, and their clips were taken. */
  gboolean input_is_live;
  GstClockTime collect_began;
  GstCaps *model_caps; /* Stand in for the input's, if there is none. */
  GstTagList *tags[2]; /* By GstTagScope. */

  GstVloopAudioInput audio_input;
  GstPad *audio_pad; /* audio_src; there as long as audio_sink is. */
  GstCaps *audio_caps; /* Those of the scene's track. */
  gboolean audio_is_active;

  /* Set by the first frame of a live source that is passed through, and kept
   * until the element stops. */
  GstVloopLive *live;
  GstVloopRequest request;

  GThread *solver;
  GCancellable *cancellable;
  GstVloopScene *scene; /* Only the source pad's task renders with it. */

  GstVloopOutput output;
  gboolean is_active; /* The source pad is. */
  gboolean is_playing; /* The element is in PLAYING. */
  gboolean is_interrupted; /* The task is to stop waiting, and pause. */
  gboolean must_end; /* The application sent EOS. */
  GstClockID clock_wait;
  GstClockTime pipeline_latency;
} GstVloopBasePrivate;

GstVloopBasePrivate *gst_vloop_base_get_private (gpointer base);
GstVloopBaseSettings gst_vloop_base_get_settings (GstVloopBasePrivate *self);

/* Whether the properties make the output live, whatever the input is. */
gboolean gst_vloop_base_is_live_source (GstVloopBasePrivate *self);

/* Returns a reference, or %NULL if there is no input yet. */
GstPad *gst_vloop_base_get_first_input (GstVloopBasePrivate *self);

/* Call without the lock. */
void gst_vloop_base_set_status (
    GstVloopBasePrivate *self, GstVloopStatus status);

/* Answers a caps query with what lies beyond @other. */
gboolean gst_vloop_base_query_caps (
    GstPad *pad, GstPad *other, GstQuery *query);

/* gstvloopbase-audio-input.c */

void gst_vloop_base_add_audio_templates (GstElementClass *klass);
GstPad *gst_vloop_base_request_audio (GstElement *element,
    GstPadTemplate *templ, const gchar *name, const GstCaps *caps);
void gst_vloop_base_release_audio (GstElement *element, GstPad *pad);
/* Waits for the sound that goes with @clip, and hands it over. */
void gst_vloop_base_take_audio (GstVloopBasePrivate *self, GstVloopClip *clip,
    GstClockTimeDiff running_offset, GCancellable *cancellable);
/* Needs the lock. */
void gst_vloop_base_forget_audio (GstVloopBasePrivate *self);

/* gstvloopbase-audio-output.c */

/* For when there is no sound to take them from. */
GstCaps *gst_vloop_base_make_up_audio_caps (GstPad *pad);
GstPad *gst_vloop_base_new_audio_pad (GstVloopBasePrivate *self);
/* Ends its stream, and does not wait for downstream. */
void gst_vloop_base_remove_audio_pad (GstVloopBasePrivate *self);
/* Returns a reference, or %NULL. */
GstPad *gst_vloop_base_get_audio_pad (GstVloopBasePrivate *self);
/* These three need the lock. */
void gst_vloop_base_restart_audio (GstVloopBasePrivate *self);
/* For when is_playing has changed. */
void gst_vloop_base_allow_audio_preroll (GstVloopBasePrivate *self);
/* The frame that the sound has reached, or 0 if there is none playing. */
gint64 gst_vloop_base_get_audio_frame (GstVloopBasePrivate *self);

/* gstvloopbase-solve.c */

/* Gives @info the nearest rate that downstream takes. */
void gst_vloop_base_agree_on_rate (
    GstVloopBasePrivate *self, GstVideoInfo *info);
/* Prepares and solves the clips that it is given, and posts the statistics. */
GstVloopScene *gst_vloop_base_solve (GstVloopBasePrivate *self,
    GPtrArray *taken, GstClockTime collect_time, GCancellable *cancellable,
    GError **error);
/* The same on a thread of its own; the scene is then played. */
void gst_vloop_base_start_solving (GstVloopBasePrivate *self, GPtrArray *clips);
/* Returns at once; the solver notices within one graph cut. */
void gst_vloop_base_cancel_solving (GstVloopBasePrivate *self);
/* Waits for the solver, and drops its scene. The task must be paused. */
void gst_vloop_base_discard_scene (GstVloopBasePrivate *self);

/* gstvloopbase-play.c */

gboolean gst_vloop_base_activate_output (
    GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active);
/* Sends @event, which it takes, from both source pads. */
void gst_vloop_base_push_everywhere (
    GstVloopBasePrivate *self, GstEvent *event);
GstEvent *gst_vloop_base_new_stream_start (
    GstVloopBasePrivate *self, const gchar *name);
/* Pauses the tasks, with @flush_start first if it is not %NULL. */
void gst_vloop_base_pause_output (
    GstVloopBasePrivate *self, GstEvent *flush_start);
void gst_vloop_base_resume_output (GstVloopBasePrivate *self);
/* Ends the stream, whatever stage it is at. */
void gst_vloop_base_end_output (GstVloopBasePrivate *self, guint32 seqnum);

/* These need the lock. */
void gst_vloop_base_rewind_output (GstVloopBasePrivate *self);
void gst_vloop_base_wake_output (GstVloopBasePrivate *self);
gboolean gst_vloop_base_is_live (GstVloopBasePrivate *self);
void gst_vloop_base_set_input_live (GstVloopBasePrivate *self);
/* In frames; G_MAXINT64 if the stream is endless or not yet solved. */
gint64 gst_vloop_base_get_end (GstVloopBasePrivate *self);

/* Waits until there is a scene and the time to play it. */
GstFlowReturn gst_vloop_base_wait_until_ready (GstVloopBasePrivate *self);

/* gstvloopbase-clock.c; these need the lock. */

/* Ties the next frame of live output to the clock. */
void gst_vloop_base_keep_pace (GstVloopBasePrivate *self);
/* The latest frame of live output whose time has come; 0 unless playing. */
gint64 gst_vloop_base_get_due_frame (GstVloopBasePrivate *self);
GstFlowReturn gst_vloop_base_wait_for_clock (
    GstVloopBasePrivate *self, GstClockTime running_time);

/* gstvloopbase-live-api.c; the caller of the last two holds the object lock. */

void gst_vloop_live_install (GObjectClass *klass);
gboolean gst_vloop_live_settings_set (
    GstVloopBaseSettings *settings, guint id, const GValue *value);
gboolean gst_vloop_live_settings_get (
    GstVloopBaseSettings *settings, guint id, GValue *value);

/* gstvloopbase-live-input.c; call these without the lock. */

/* Whether @input has a live source that is to be passed through. */
gboolean gst_vloop_base_would_relay (GstVloopBasePrivate *self, GstPad *input);
/* The latency of the output then, upstream's included. */
GstClockTime gst_vloop_base_measure_latency (
    GstVloopBasePrivate *self, GstPad *input);
GstFlowReturn gst_vloop_base_relay_frame (
    GstVloopBasePrivate *self, GstVloopCapture *capture, GstBuffer *buffer);
GstFlowReturn gst_vloop_base_relay_audio (
    GstVloopBasePrivate *self, GstPad *pad, GstBuffer *buffer);
/* Returns %TRUE if there is no more to do about @event. */
gboolean gst_vloop_base_relay_event (
    GstVloopBasePrivate *self, GstEvent *event);

/* gstvloopbase-live.c; likewise. */

/* Waits for the next frame's time, and decides what it shows. There may still
 * be no scene after that. */
GstFlowReturn gst_vloop_live_prepare_frame (GstVloopLive *live);
void gst_vloop_live_note_frame (GstVloopLive *live, GstBuffer *frame);
void gst_vloop_live_free (GstVloopLive *live);
/* Needs the lock. How long after its running time a frame is sent. */
GstClockTime gst_vloop_live_get_delay (const GstVloopLive *live);

/* gstvloopbase-seek.c */

gboolean gst_vloop_base_src_event (
    GstPad *pad, GstObject *parent, GstEvent *event);
gboolean gst_vloop_base_src_query (
    GstPad *pad, GstObject *parent, GstQuery *query);

G_END_DECLS
