/* What each part of the base class knows of its element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopbaseclass.h"
#include "gstvlooplifecycle.h"
#include "gstvloopsettings.h"

G_BEGIN_DECLS

GST_DEBUG_CATEGORY_EXTERN (gst_vloop_base_debug);

typedef struct
{
  GstElement *element;
  const GstVloopBaseClass *klass;
  GstVloopSession *session;
  GstVloopSettings settings; /* Under the object lock. */
  GstVloopLifecycle lifecycle;
  /* Set, while the element is stopped, if another element plays its frames. */
  void (*driver) (GstVloopBase *solver);
} GstVloopOwner;

GstVloopSettings gst_vloop_owner_get_settings (GstVloopOwner *owner);

/* Whether the properties make the output live, whatever the input is. */
gboolean gst_vloop_owner_is_live_source (GstVloopOwner *owner);

/* Whether the application's EOS stands. */
gboolean gst_vloop_owner_must_end (GstVloopOwner *owner);

/* Posts @error, which is %NULL if one was posted already. Call without locks.
 */
void gst_vloop_owner_fail (GstVloopOwner *owner, const GError *error);

/* Frame @n of a @scene that the element made, under the controls of the stream
 * time
 * @time. With %GST_CLOCK_TIME_NONE the subclass does not get to see it. */
GstBuffer *gst_vloop_owner_render (GstVloopOwner *owner, GstVloopScene *scene,
    guint64 n, GstClockTime time, GError **error);

G_END_DECLS
