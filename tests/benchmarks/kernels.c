/* Times each version of each kernel, on a row of 1080p, a patch or a tile.
 * With --mark, calls each between two marks, for scripts/count-instructions.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/dsp/flow-kernels.h>

#define N 1920
#define N_ROWS (FLOW_TILE_HEIGHT + 8)
#define MICROSECONDS 100000

static guint8 bytes[N_ROWS][2 * N];
static guint16 sums[N];
static guint32 squares[N];
static gint16 words[3][N];
static gint32 xs[N], level[N], slanted[N];

static const GstVloopComponent plane = { bytes[0], N, N_ROWS, 2 * N, 1, 8, 0,
  0 };
static const GstVloopComponent deep = { bytes[0], N, N_ROWS, 2 * N, 1, 10, 0,
  0 };
static const GstVloopImage image = { bytes[0], N, N_ROWS - 1, 2 * N };
static const guint8 *const rows[] = { bytes[0], bytes[1], bytes[2], bytes[3] };
static const GstVloopFlowPlace place = { bytes[2], 20, 30 };
static const GstVloopFlowEnergy energy = { 0.15f, 1, 2, 0.02f };
static GstVloopFlowPatch patch;
static GstVloopFlowResidual residual;
static GstVloopFlowTile tile;

static gboolean is_marking;
static volatile gboolean is_inside;

static G_GNUC_NO_INLINE void
mark_start (void)
{
  is_inside = TRUE;
}

static G_GNUC_NO_INLINE void
mark_end (void)
{
  is_inside = FALSE;
}

/* ORC compiles a kernel at its first call. */
#define MEASURE(name, call) \
  G_STMT_START \
  { \
    if (!is_marking) \
      g_print ("%-22s", name); \
    for (const GstVloopKernels *const *k = gst_vloop_kernels_list (); *k; \
         k++) { \
      gint64 n = 0, began, now; \
\
      (*k)->call; \
      began = g_get_monotonic_time (); \
      do { \
        mark_start (); \
        for (gint i = 0; i < (is_marking ? 1 : 100); i++, n++) \
          (*k)->call; \
        mark_end (); \
        now = g_get_monotonic_time (); \
      } while (!is_marking && now < began + MICROSECONDS); \
      if (!is_marking) \
        g_print ("%10.0f", (now - began) * 1000.0 / n); \
    } \
    g_print ("%s\n", is_marking ? (name) : ""); \
  } \
  G_STMT_END

int
main (int argc, char **argv)
{
  guint8 *dest = bytes[N_ROWS - 1];

  is_marking = argc > 1 && g_str_equal (argv[1], "--mark");
  tile.width = FLOW_TILE_WIDTH;
  tile.height = FLOW_TILE_HEIGHT;
  for (gint x = 0; x < N; x++) {
    xs[x] = 4 * GST_VLOOP_PLACE_ONE + x * 64000;
    level[x] = 4 * GST_VLOOP_PLACE_ONE;
    slanted[x] = (4 + x % 8) * GST_VLOOP_PLACE_ONE;
  }

  g_autoptr (GString) title = g_string_new (NULL);
  for (const GstVloopKernels *const *k = gst_vloop_kernels_list (); *k; k++)
    g_string_append_printf (title, "%10s", (*k)->name);
  g_print ("%-22s%s\n", is_marking ? "instructions" : "ns", title->str);

  MEASURE ("add_row", add_row (sums, bytes[0], N));
  MEASURE ("add_ssd", add_ssd (squares, bytes[0], bytes[1], N));
  MEASURE ("sum_ssd", sum_ssd (squares, bytes[0], bytes[1], N));
  MEASURE ("max_difference", max_difference (dest, bytes[0], bytes[1], N));
  MEASURE ("track_range",
      track_range (bytes[2], bytes[3], bytes[4], bytes[5], bytes[0], N));
  MEASURE ("ramp", ramp (words[0], words[1], words[2], 1000, N));
  MEASURE (
      "add_layer", add_layer (words[0], bytes[0], words[1], words[2], 1000, N));
  MEASURE ("pack", pack (dest, words[0], N));
  MEASURE ("resample", resample (dest, &plane, xs, level, N));
  MEASURE ("resample, slanted", resample (dest, &plane, xs, slanted, N));
  MEASURE ("resample, 10 bits", resample (dest, &deep, xs, level, N));

  MEASURE ("halve", flow->halve (dest, rows, N));
  MEASURE ("load_patch", flow->load_patch (&patch, bytes[2], 2 * N));
  MEASURE ("compare", flow->compare (&residual, &patch, &place, 2 * N));
  MEASURE (
      "vote", flow->vote (tile.votes, 0, bytes[2], &place, 2 * N, 0, 1, 1));
  MEASURE ("start", flow->start (&tile, &image, &energy));
  MEASURE ("linearize", flow->linearize (&tile, &image, 0));
  MEASURE ("weigh", flow->weigh (&tile, &energy));
  MEASURE ("relax", flow->relax (&tile));
  return 0;
}
