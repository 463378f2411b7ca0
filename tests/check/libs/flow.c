/* Optical flow, on frames whose motion is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/check.h>
#include <gst/vloop/motion/flow.h>
#include <math.h>

/* Odd, and enough for tiles to meet both ways at every quality. */
#define WIDTH 601
#define HEIGHT 395
#define N_QUALITIES 3

/* The first image is the second, seen through this. */
typedef struct
{
  gfloat u, v;
  gfloat angle; /* About the centre. */
  gfloat radius; /* If set, only a disc at the centre moves. */
  gfloat gain, lift; /* Of the second image's brightness; 0 changes nothing. */
} Motion;

typedef struct
{
  GstVloopImage a, b;
  guint8 *pixels[2];
} Pair;

static void
pair_clear (Pair *pair)
{
  g_free (pair->pixels[0]);
  g_free (pair->pixels[1]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Pair, pair_clear)

/* With no byte to spare, so that a sanitizer sees a read past the end. */
static Pair
pair_new (gint width, gint height, gint padding)
{
  gint stride = width + padding;
  guint8 *a = g_malloc0 (stride * height - padding);
  guint8 *b = g_malloc0 (stride * height - padding);

  return (Pair){ { a, width, height, stride }, { b, width, height, stride },
    { a, b } };
}

static gfloat
lattice (guint32 x, guint32 y)
{
  guint32 hash = x * 0x9e3779b1u + y * 0x85ebca77u;

  hash = (hash ^ hash >> 15) * 0x2c1b3c6du;
  hash = (hash ^ hash >> 13) * 0x297a2d39u;
  return (hash >> 16) / 65536.0f - 0.5f;
}

/* Smooth noise with detail from 4 to 64 pixels, defined between pixels too. */
static gfloat
texture (gfloat x, gfloat y)
{
  gfloat sum = 128;

  for (gint size = 4; size <= 64; size *= 4) {
    gfloat fx = (x + 1000) / size, fy = (y + 1000) / size;
    gint i = (gint) fx, j = (gint) fy;

    fx -= i;
    fy -= j;
    fx = fx * fx * (3 - 2 * fx);
    fy = fy * fy * (3 - 2 * fy);
    sum += 70 *
        ((lattice (i, j) * (1 - fx) + lattice (i + 1, j) * fx) * (1 - fy) +
            (lattice (i, j + 1) * (1 - fx) + lattice (i + 1, j + 1) * fx) * fy);
  }
  return sum;
}

static gfloat
get_radius (gfloat x, gfloat y)
{
  return hypotf (x - WIDTH / 2.0f, y - HEIGHT / 2.0f);
}

static void
get_truth (const Motion *m, gint x, gint y, gfloat *u, gfloat *v)
{
  gfloat dx = x - WIDTH / 2.0f, dy = y - HEIGHT / 2.0f;
  gboolean moves = m->radius == 0 || get_radius (x, y) < m->radius;

  *u = moves ? m->u + dx * (cosf (m->angle) - 1) - dy * sinf (m->angle) : 0;
  *v = moves ? m->v + dy * (cosf (m->angle) - 1) + dx * sinf (m->angle) : 0;
}

static Pair
render (const Motion *m, gint width, gint height, gint padding)
{
  Pair pair = pair_new (width, height, padding);

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      gfloat u, v;

      get_truth (m, x, y, &u, &v);

      gfloat a = texture (x + u, y + v), b = texture (x, y);
      if (get_radius (x, y) < m->radius)
        a = texture (x + 2000, y);
      if (get_radius (x - m->u, y - m->v) < m->radius)
        b = texture (x - m->u + 2000, y - m->v);
      pair.pixels[0][y * pair.a.stride + x] = lrintf (a);
      pair.pixels[1][y * pair.a.stride + x] = lrintf (
          b * (1 + m->gain) + m->lift);
    }
  }
  return pair;
}

/* The mean end-point error between two distances from the centre. */
static gdouble
get_error (const Motion *m, const Pair *pair, GstVloopFlowQuality quality,
    gfloat from, gfloat to)
{
  g_autoptr (GstVloopFlow)
      flow = gst_vloop_flow_new (pair->a.width, pair->a.height, quality, NULL);
  const GstVloopFlowField *field = gst_vloop_flow_compute (
      flow, &pair->a, &pair->b, NULL);
  gdouble sum = 0;
  gint n = 0;

  for (gint y = 0; y < pair->a.height; y++) {
    for (gint x = 0; x < pair->a.width; x++) {
      gfloat u, v, true_u, true_v;

      if (get_radius (x, y) < from || get_radius (x, y) >= to)
        continue;
      get_truth (m, x, y, &true_u, &true_v);
      gst_vloop_flow_field_sample (field, x, y, &u, &v);
      sum += hypotf (u - true_u, v - true_v);
      n++;
    }
  }
  return sum / n;
}

/* @limit is for the medium and fine qualities; the fast one, with its blocks
 * of four pixels, may be four times as far off. */
static void
check_motion (const Motion *m, gfloat from, gfloat to, gdouble limit)
{
  g_auto (Pair) pair = render (m, WIDTH, HEIGHT, 0);

  for (gint quality = 0; quality < N_QUALITIES; quality++) {
    gdouble error = get_error (m, &pair, quality, from, to);

    fail_unless (error < (quality == GST_VLOOP_FLOW_FAST ? 4 * limit : limit),
        "quality %d is off by %.3f pixels", quality, error);
  }
}

GST_START_TEST (test_finds_part_of_a_pixel)
{
  check_motion (&(Motion){ .u = 0.4f, .v = -0.7f }, 0, WIDTH, 0.07);
}
GST_END_TEST;

/* The pixels that leave the picture count too. */
GST_START_TEST (test_finds_large_translation)
{
  check_motion (&(Motion){ .u = -47.3f, .v = 25.6f }, 0, WIDTH, 0.07);
}
GST_END_TEST;

GST_START_TEST (test_finds_rotation)
{
  check_motion (&(Motion){ .angle = 0.06f }, 0, HEIGHT / 2.0f, 0.1);
}
GST_END_TEST;

GST_START_TEST (test_tells_object_from_background)
{
  Motion motion = { .u = 13, .v = -6, .radius = 70 };

  check_motion (&motion, 0, 55, 0.05);
  check_motion (&motion, 100, WIDTH, 0.02);
}
GST_END_TEST;

GST_START_TEST (test_ignores_change_of_light)
{
  check_motion (&(Motion){ .u = 3.5f, .v = 2, .gain = -0.15f, .lift = 45 }, 0,
      WIDTH, 0.07);
}
GST_END_TEST;

/* Tiles must not meet at a step. The rows compared are a patch's spacing
 * apart, so that the ripple from the patches cancels. */
GST_START_TEST (test_field_has_no_seams)
{
  g_auto (Pair) pair = render (&(Motion){ .angle = 0.06f }, WIDTH, HEIGHT, 0);
  g_autoptr (GstVloopFlow)
      flow = gst_vloop_flow_new (WIDTH, HEIGHT, GST_VLOOP_FLOW_MEDIUM, NULL);
  const GstVloopFlowField *f = gst_vloop_flow_compute (
      flow, &pair.a, &pair.b, NULL);

  for (gint y = 40; y < f->height - 40; y++) {
    gfloat step = 0;

    for (gint x = 40; x < f->width - 40; x++)
      step += f->u[(y + 4) * f->width + x] - f->u[y * f->width + x];
    step /= f->width - 80;
    fail_unless (fabsf (step + 0.24f) < 0.04f, "row %d steps by %f", y, step);
  }
}
GST_END_TEST;

GST_START_TEST (test_flat_images_stand_still)
{
  g_auto (Pair) pair = pair_new (200, 150, 0);

  memset (pair.pixels[1], 255, 200 * 150);
  for (gint quality = 0; quality < N_QUALITIES; quality++)
    fail_unless (get_error (&(Motion){ 0 }, &pair, quality, 0, WIDTH) == 0);
}
GST_END_TEST;

static const gint sides[] = { 1, 2, 7, 8, 9, 23, 63, 145, 273 };

GST_START_TEST (test_equal_images_of_any_size_stand_still)
{
  Motion none = { 0 };

  for (guint i = 0; i < G_N_ELEMENTS (sides); i++) {
    for (guint j = 0; j < G_N_ELEMENTS (sides); j++) {
      g_auto (Pair) pair = render (&none, sides[i], sides[j], j);

      for (gint quality = 0; quality < N_QUALITIES; quality++)
        fail_unless (get_error (&none, &pair, quality, 0, WIDTH) == 0);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_small_images_keep_their_detail)
{
  Motion motion = { .u = 1.5f, .v = -1 };
  g_auto (Pair) pair = render (&motion, 30, 20, 0);

  fail_unless (get_error (&motion, &pair, GST_VLOOP_FLOW_FAST, 0, WIDTH) < 0.2);
}
GST_END_TEST;

static GBytes *
compute (GstVloopFlow *flow, const Pair *pair, GstVloopWorkers *workers)
{
  const GstVloopFlowField *field = gst_vloop_flow_compute (
      flow, &pair->a, &pair->b, workers);
  gint n = field->width * field->height;
  GByteArray *bytes = g_byte_array_new ();
  gboolean finite = TRUE;

  for (gint i = 0; i < n; i++)
    finite &= isfinite (field->u[i]) && isfinite (field->v[i]);
  fail_unless (finite);
  g_byte_array_append (bytes, (guint8 *) field->u, n * sizeof (gfloat));
  g_byte_array_append (bytes, (guint8 *) field->v, n * sizeof (gfloat));
  return g_byte_array_free_to_bytes (bytes);
}

/* The plain C kernels on one thread, against the fastest on several with
 * memory that has been used before. */
static void
check_same_bytes (const Pair *plain, const Pair *other)
{
  g_autoptr (GstVloopWorkers) workers = gst_vloop_workers_new (3);
  Pair swapped = { .a = other->b, .b = other->a };
  gint width = plain->a.width, height = plain->a.height;

  for (gint quality = 0; quality < N_QUALITIES; quality++) {
    g_setenv ("VLOOP_KERNELS", "c", TRUE);
    g_autoptr (GstVloopFlow)
        twin = gst_vloop_flow_new (width, height, quality, NULL);
    g_unsetenv ("VLOOP_KERNELS");
    g_autoptr (GstVloopFlow)
        fast = gst_vloop_flow_new (width, height, quality, NULL);

    g_bytes_unref (compute (fast, &swapped, workers));

    g_autoptr (GBytes) expected = compute (twin, plain, NULL);
    g_autoptr (GBytes) threaded = compute (fast, other, workers);
    fail_unless (g_bytes_equal (expected, threaded), "%dx%d, quality %d", width,
        height, quality);
  }
}

GST_START_TEST (test_kernels_threads_and_stride_change_nothing)
{
  Motion motion = { .u = 13, .v = -6, .radius = 70, .lift = 9 };
  g_auto (Pair) plain = render (&motion, WIDTH, HEIGHT, 0);
  g_auto (Pair) padded = render (&motion, WIDTH, HEIGHT, 13);

  check_same_bytes (&plain, &padded);
}
GST_END_TEST;

/* Black and white, and unrelated: the largest sums and the wildest vectors. */
GST_START_TEST (test_kernels_agree_on_noise)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < G_N_ELEMENTS (sides); i++) {
    for (guint j = i % 2; j < G_N_ELEMENTS (sides); j += 2) {
      g_auto (Pair) pair = pair_new (sides[i], sides[j], 0);

      for (gint k = 0; k < sides[i] * sides[j]; k++) {
        pair.pixels[0][k] = g_rand_boolean (rand) ? 255 : 0;
        pair.pixels[1][k] = g_rand_boolean (rand) ? 255 : 0;
      }
      check_same_bytes (&pair, &pair);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_sample_is_bilinear_between_centres)
{
  gfloat us[] = { 0, 4, 8, 12 }, vs[] = { 1, 1, 3, 3 };
  GstVloopFlowField field = { 2, 2, 2, us, vs };
  static const gfloat cases[][4] = { { 1.5f, 1.5f, 0, 1 }, { 2.5f, 3.5f, 5, 2 },
    { -9, 5.5f, 8, 3 }, { 1e9f, 1e9f, 12, 3 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    gfloat u, v;

    gst_vloop_flow_field_sample (&field, cases[i][0], cases[i][1], &u, &v);
    fail_unless_equals_float (u, cases[i][2]);
    fail_unless_equals_float (v, cases[i][3]);
  }
}
GST_END_TEST;

static Suite *
flow_suite (void)
{
  Suite *suite = suite_create ("flow");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_finds_part_of_a_pixel);
  tcase_add_test (tests, test_finds_large_translation);
  tcase_add_test (tests, test_finds_rotation);
  tcase_add_test (tests, test_tells_object_from_background);
  tcase_add_test (tests, test_ignores_change_of_light);
  tcase_add_test (tests, test_field_has_no_seams);
  tcase_add_test (tests, test_flat_images_stand_still);
  tcase_add_test (tests, test_equal_images_of_any_size_stand_still);
  tcase_add_test (tests, test_small_images_keep_their_detail);
  tcase_add_test (tests, test_kernels_threads_and_stride_change_nothing);
  tcase_add_test (tests, test_kernels_agree_on_noise);
  tcase_add_test (tests, test_sample_is_bilinear_between_centres);
  return suite;
}

GST_CHECK_MAIN (flow);
