/* Times each version of each kernel on rows of 1080p.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/dsp/kernels.h>

#define N 1920
#define N_ROWS 100000

static guint8 bytes[6][N];
static guint16 sums[N];
static guint32 squares[N];
static gint16 words[3][N];

#define TIME(call) \
  G_STMT_START \
  { \
    gint64 began = g_get_monotonic_time (); \
    for (gint row = 0; row < N_ROWS; row++) \
      (call); \
    g_print (" %10.1f", (g_get_monotonic_time () - began) * 1000.0 / N_ROWS); \
  } \
  G_STMT_END

int
main (void)
{
  g_print ("ns a row   add_row    add_ssd max_differ track_rang       ramp  "
           "add_layer       pack\n");
  for (const GstVloopKernels *const *list = gst_vloop_kernels_list (); *list;
       list++) {
    const GstVloopKernels *k = *list;

    g_print ("%-7s", k->name);
    TIME (k->add_row (sums, bytes[0], N));
    TIME (k->add_ssd (squares, bytes[0], bytes[1], N));
    TIME (k->max_difference (bytes[2], bytes[0], bytes[1], N));
    TIME (k->track_range (bytes[2], bytes[3], bytes[4], bytes[5], bytes[0], N));
    TIME (k->ramp (words[0], words[1], words[2], 1000, N));
    TIME (k->add_layer (words[0], bytes[0], words[1], words[2], 1000, N));
    TIME (k->pack (bytes[2], words[0], N));
    g_print ("\n");
  }
  return 0;
}
