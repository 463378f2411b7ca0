/* Writes a session to one file, or to numbered images.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "encoding.h"
#include "target.h"

/* The texts of the first two name no file. */
typedef struct
{
  void (*warn) (const gchar *path, const gchar *text, gpointer data);
  void (*note_change) (
      const gchar *path, const gchar *code, const gchar *text, gpointer data);
  void (*progress) (gdouble done, gpointer data);
  gpointer data;
} VloopOutputListener;

typedef struct _VloopOutput VloopOutput;

struct _VloopOutput
{
  gchar *path;
  VloopOutputOptions options;
  /* If not %NULL, this is a still of that one, and is written next after it. */
  const VloopOutput *video;
  gchar *identifier;

  /*< private >*/
  const VloopOutputListener *listener;
  GstClockTime length;
  GstCaps *caps;
  GstTagList *tags;
  VloopTarget target;
  VloopEncoding encoding;
  guint64 n_bytes;
};

/* Fails with a usage error unless @options suit their format. */
VloopOutput *vloop_output_new (
    const gchar *path, const VloopOutputOptions *options, GError **error);
void vloop_output_free (gpointer self);

/* Checks that the name may be written, and creates the hidden file. */
gboolean vloop_output_open (
    VloopOutput *self, const gchar *input, gboolean force, GError **error);

/* Writes @length of @session, which has been solved; with 0, the passes that
 * the options ask for. To meet a file size it may solve @session again. */
gboolean vloop_output_write (VloopOutput *self, GstVloopSession *session,
    GstClockTime length, const VloopOutputListener *listener, GError **error);

/* As for a #VloopOutfile. */
gboolean vloop_output_close (VloopOutput *self, GError **error);
gboolean vloop_output_commit (VloopOutput *self, GError **error);

/* What was written, in the fields of the JSON. */
GstStructure *vloop_output_describe (const VloopOutput *self);
/* The same in words. */
gchar *vloop_output_summarize (const VloopOutput *self);

/* For fit.c and changes.c. */

/* Takes the length from the session's solution. */
void vloop_output_count_frames (VloopOutput *self);
/* @scale is on top of the options'. If the file is far too large, @n_bytes may
 * be an estimate. */
gboolean vloop_output_encode (
    VloopOutput *self, gdouble quality, gdouble scale, GError **error);
void vloop_output_note_change (const VloopOutput *self, const gchar *code,
    const gchar *format, ...) G_GNUC_PRINTF (3, 4);
/* As 29.97 or 30. */
gchar *vloop_format_rate (AVRational rate);

/* fit.c: the file has been encoded once, and is too large. */
gboolean vloop_output_fit (VloopOutput *self, GError **error);
/* Undoes what that did to @session for another file. */
gboolean vloop_restore_length (GstVloopSession *session, GError **error);

/* changes.c: says what the format or the options do to the picture unasked. */
void vloop_output_report_changes (const VloopOutput *self);
