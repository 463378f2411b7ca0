/* What a fuzz target defines, and what the targets share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/clip.h>

/* Each target defines these two. It aborts if a promise is broken. */
void fuzz_set_up (void);
void fuzz_try (const guint8 *data, gsize size);

/* What libFuzzer calls, and replay.c in its place. */
int LLVMFuzzerInitialize (int *argc, char ***argv);
int LLVMFuzzerTestOneInput (const guint8 *data, size_t size);

/* For work that takes far longer than the parsing before it. Calls @func only
 * so often that it gets half of the fuzzer's time; a single input, and each
 * that is replayed, always gets its call. */
void fuzz_ration (void (*func) (gpointer data), gpointer data);

/* @data up to its first zero. */
gchar *fuzz_get_text (const guint8 *data, gsize size);

/* The path of a file in memory that holds @data until the next call. */
const gchar *fuzz_get_path (const guint8 *data, gsize size);

/* There is a result or a printable reason, and never both. */
void fuzz_check_outcome (gboolean has_result, const GError *error);

/* For a target whose code warns on standard error. */
void fuzz_hide_warnings (void);

/* One of the plugin's elements. No other plugin is loaded. */
GObject *fuzz_make_element (const gchar *name);

/* A pattern that repeats after 24 frames. */
GstVloopClip *fuzz_make_clip (gint width, gint height, gint n_frames);
