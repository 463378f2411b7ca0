/* The library's errors.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define GST_VLOOP_API __attribute__ ((visibility ("default")))

#define GST_VLOOP_ERROR (gst_vloop_error_quark ())

/**
 * GstVloopError:
 * @GST_VLOOP_ERROR_FORMAT: the frames' format, size or rate is not supported
 * @GST_VLOOP_ERROR_SETTINGS: the settings contradict each other
 * @GST_VLOOP_ERROR_TOO_SHORT: the clip has too few frames for the settings
 * @GST_VLOOP_ERROR_TOO_LONG: the clip has as many frames as a clip can hold
 * @GST_VLOOP_ERROR_MEMORY: the memory budget or the machine's memory is spent
 *
 * Messages are translated and name the value at fault. Cancelled work fails
 * with %G_IO_ERROR_CANCELLED instead.
 *
 * Since: 0.1
 */
typedef enum
{
  GST_VLOOP_ERROR_FORMAT,
  GST_VLOOP_ERROR_SETTINGS,
  GST_VLOOP_ERROR_TOO_SHORT,
  GST_VLOOP_ERROR_TOO_LONG,
  GST_VLOOP_ERROR_MEMORY,
} GstVloopError;

GST_VLOOP_API GQuark gst_vloop_error_quark (void);

G_END_DECLS
