/* What a solver gives its base class.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session/session-private.h>

G_BEGIN_DECLS

typedef struct _GstVloopBase GstVloopBase;
typedef struct _GstVloopBaseClass GstVloopBaseClass;

/* A subclass adds a pad template "src", and either a template "sink" or pads
 * of its own through gst_vloop_base_add_input(). */
struct _GstVloopBaseClass
{
  GstElementClass parent_class;

  GType session_type; /* See gst_vloop_base_class_set_session(). */

  /* The output's format and size do not follow from the input's. */
  gboolean changes_format;

  /* A live source is recorded like a file, and never passed through. */
  gboolean records_once;

  /* Sees each custom event from upstream; none goes further. */
  void (*input_event) (GstVloopBase *base, GstEvent *event);

  /* Called on the thread that solves, before the session does. */
  void (*begin_solving) (GstVloopBase *base);

  /* Sees each navigation event from downstream, on any thread. Returns %TRUE if
   * it was used. By default the session gets it. */
  gboolean (*navigate) (GstVloopBase *base, GstEvent *event);

  /* For an element whose length does not follow from its own properties: the
   * frame after the last, or G_MAXINT64. The stream began with frame @origin.
   */
  gint64 (*get_end) (GstVloopBase *base, GstVloopScene *scene, gint64 origin);
};

G_END_DECLS
