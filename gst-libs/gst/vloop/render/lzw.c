/* Changes a GIF's pixels a little, so that they compress much better.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "lzw.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* LZW writes one code for each string of pixels that it has seen before. This
 * builds the dictionary that the encoder will build, and at each step takes the
 * string that costs least for each pixel: the price of a code, and the error
 * that the string adds. */

#define MAX_CODES 4096
#define MAX_COLORS 256
#define NONE 0xffff
#define FORBIDDEN (G_MAXINT / 2)
/* A string starts with one of the colours nearest to the pixel's. */
#define N_NEIGHBOURS 12
/* No one pixel takes more than this share of a code's price. */
#define MAX_SHARE 0.5
/* An error that is held lasts for the whole loop, so it counts more. */
#define HELD_WEIGHT 4
/* Pixels return to the first frame over this share of the frames, if they
 * change by no more than this share of the largest error. */
#define RETURN_SHARE 0.15
#define MAX_SLOW 0.03
#define GOLDEN_RATIO 0.618034

typedef struct
{
  guint16 parent, first_child, next_sibling;
  guint8 index; /* The last of its string. */
} Code;

/* A pixel of the frame. */
typedef struct
{
  guint8 color[3];
  guint8 index; /* That it would have had. */
  guint8 is_fixed; /* It may have no other. */
  gint error; /* Of that. */
} Pixel;

typedef struct
{
  guint first, code, length; /* An index, and the string that starts with it. */
  gint64 cost;
} Match;

struct _GstVloopLzw
{
  GstVloopLzwParams params;
  gsize n_pixels;
  guint keep; /* The index for that, if there is one. */
  guint8 neighbours[MAX_COLORS][N_NEIGHBOURS];
  guint n_neighbours;

  Pixel *pixels;
  guint8 *shown; /* The indices on the screen. */
  guint8 *first; /* Those of the first frame. */
  guint64 n_chosen;
  gint price, max_error;

  Code codes[MAX_CODES];
  guint n_roots, n_codes;
};

/* With the weights of the eye, which add up to 9. */
static inline gint
get_distance (const guint8 *a, const guint8 *b)
{
  const gint r = a[0] - b[0], g = a[1] - b[1], blue = a[2] - b[2];

  return 3 * r * r + 4 * g * g + 2 * blue * blue;
}

static gint
compare_keys (gconstpointer a, gconstpointer b)
{
  return *(const gint *) a - *(const gint *) b;
}

static void
find_neighbours (GstVloopLzw *self)
{
  const GstVloopLzwParams *params = &self->params;

  self->n_neighbours = MIN (params->n_colors, N_NEIGHBOURS);
  for (gsize i = 0; i < params->n_colors; i++) {
    gint keys[MAX_COLORS];

    for (gsize k = 0; k < params->n_colors; k++)
      keys[k] = (gint) k +
          MAX_COLORS *
              (get_distance (params->colors + 3 * i, params->colors + 3 * k) +
                  (k != i));
    qsort (keys, params->n_colors, sizeof *keys, compare_keys);
    for (guint k = 0; k < self->n_neighbours; k++)
      self->neighbours[i][k] = keys[k] % MAX_COLORS;
  }
}

GstVloopLzw *
gst_vloop_lzw_new (const GstVloopLzwParams *params)
{
  g_autoptr (GstVloopLzw) self = g_new0 (GstVloopLzw, 1);

  self->params = *params;
  self->n_pixels = (gsize) params->width * params->height;
  self->keep = params->has_clear ? NONE : params->n_colors;
  self->n_roots = MAX (
      1u << g_bit_storage (params->n_colors - params->has_clear), 4);
  self->pixels = g_try_new0 (Pixel, self->n_pixels);
  self->shown = g_try_malloc0 (self->n_pixels);
  self->first = g_try_malloc0 (self->n_pixels);
  find_neighbours (self);
  return self->pixels && self->shown && self->first ? g_steal_pointer (&self)
                                                    : NULL;
}

void
gst_vloop_lzw_free (GstVloopLzw *self)
{
  g_free (self->pixels);
  g_free (self->shown);
  g_free (self->first);
  g_free (self);
}

static void
clear_codes (GstVloopLzw *self)
{
  for (guint i = 0; i < self->n_roots; i++)
    self->codes[i] = (Code){ NONE, NONE, NONE, (guint8) i };
  /* Two more stand for "clear" and "end". */
  self->n_codes = self->n_roots + 2;
}

static void
add_code (GstVloopLzw *self, guint parent, guint8 index)
{
  if (parent == NONE)
    return;
  self->codes[self->n_codes] =
      (Code){ parent, NONE, self->codes[parent].first_child, index };
  self->codes[parent].first_child = self->n_codes++;
}

static void
remove_code (GstVloopLzw *self, guint parent)
{
  if (parent != NONE)
    self->codes[parent].first_child = self->codes[--self->n_codes].next_sibling;
}

/* What @index adds to the error of pixel @at. */
static inline gint
get_error (const GstVloopLzw *self, gsize at, guint index)
{
  const Pixel *pixel = &self->pixels[at];
  const gboolean is_held = self->params.is_held[at];
  const gsize color = index == self->keep ? self->shown[at] : index;

  if (index == self->keep && self->n_chosen == 0)
    return FORBIDDEN;
  if (color == pixel->index)
    return 0;
  if (pixel->is_fixed ||
      (self->params.has_clear && (color == 0 || pixel->index == 0)))
    return FORBIDDEN;

  const gint error = get_distance (
                         self->params.colors + 3 * color, pixel->color) -
      pixel->error;
  return MAX (error, 0) * (is_held ? HELD_WEIGHT : 1);
}

/* Tries @match, which starts at pixel @start, and all that go on from it. */
static void
extend (const GstVloopLzw *self, gsize start, Match match, Match *best)
{
  const gsize at = start + match.length;

  if (match.cost * best->length <= best->cost * match.length)
    *best = match;
  for (guint code = self->codes[match.code].first_child;
       code != NONE && at < self->n_pixels;
       code = self->codes[code].next_sibling) {
    const gint error = get_error (self, at, self->codes[code].index);

    if (error <= self->max_error)
      extend (self, start,
          (Match){ match.first, code, match.length + 1, match.cost + error },
          best);
  }
}

/* Writes the @indices from @start on for the string that follows the code
 * @before. */
static Match
take_match (GstVloopLzw *self, gsize start, guint before, guint8 *indices)
{
  const guint8 *neighbours = self->neighbours[self->pixels[start].index];
  gboolean is_taken[MAX_COLORS] = { FALSE };
  Match best = { neighbours[0], neighbours[0], 1, self->price };

  /* The encoder would go on with that string if it could. With the pixel's own
   * index it cannot, or the longer string would have been taken. */
  for (guint code = before != NONE ? self->codes[before].first_child : NONE;
       code != NONE; code = self->codes[code].next_sibling)
    is_taken[self->codes[code].index] = TRUE;
  if (self->n_codes == MAX_CODES) {
    clear_codes (self);
    before = NONE;
  }

  for (guint i = 0; i <= self->n_neighbours; i++) {
    const guint index = i < self->n_neighbours ? neighbours[i] : self->keep;
    const gint error = index == NONE || is_taken[index]
        ? FORBIDDEN
        : get_error (self, start, index);

    /* A string's first index makes a new code, which that string can use. */
    if (error <= self->max_error) {
      add_code (self, before, index);
      extend (
          self, start, (Match){ index, index, 1, self->price + error }, &best);
      remove_code (self, before);
    }
  }

  add_code (self, before, best.first);
  for (guint i = best.length, code = best.code; i-- > 0;) {
    indices[start + i] = self->codes[code].index;
    code = self->codes[code].parent;
  }
  return best;
}

/* Errors build up in pixels that are kept, and would all go at once at the
 * wrap. So the rows return to the first frame one by one, over the last frames.
 */
static gboolean
is_returning (const GstVloopLzw *self, gint y)
{
  const guint64 n_frames = self->params.n_frames;
  const gdouble turn = fmod (y * GOLDEN_RATIO, 1);

  return self->n_chosen > 0 &&
      self->n_chosen + 1 + turn * RETURN_SHARE * n_frames >= n_frames;
}

static void
load_pixel (GstVloopLzw *self, gsize at, const guint8 *color, gsize index,
    gboolean returns)
{
  const GstVloopLzwParams *params = &self->params;
  const gboolean stays = params->is_held[at] && self->n_chosen > 0;
  const gsize fixed = stays ? self->shown[at] : self->first[at];
  const gint error = get_distance (params->colors + 3 * index, color);
  Pixel *pixel = &self->pixels[at];

  pixel->is_fixed = (!params->has_clear || (index > 0 && fixed > 0)) &&
      (stays ||
          (returns &&
              get_distance (pixel->color, color) <=
                  MAX_SLOW * self->max_error &&
              get_distance (params->colors + 3 * fixed, color) - error <=
                  self->max_error));
  pixel->index = pixel->is_fixed ? fixed : index;
  pixel->error = error;
  memcpy (pixel->color, color, sizeof pixel->color);
}

static void
load_frame (
    GstVloopLzw *self, const guint8 *frame, gint stride, const guint8 *indices)
{
  gsize at = 0;

  for (gint y = 0; y < self->params.height; y++, frame += stride) {
    const gboolean returns = is_returning (self, y);

    for (gsize x = 0; x < (gsize) self->params.width; x++, at++)
      load_pixel (self, at, frame + 4 * x, indices[at], returns);
  }
}

void
gst_vloop_lzw_choose (GstVloopLzw *self, const guint8 *frame, gint stride,
    gdouble price, guint8 *indices)
{
  guint before = NONE;

  self->price = (gint) (9 * price) + 1;
  self->max_error = (gint) (MAX_SHARE * self->price);
  load_frame (self, frame, stride, indices);
  clear_codes (self);

  for (gsize start = 0; start < self->n_pixels;) {
    const Match match = take_match (self, start, before, indices);

    before = match.code;
    start += match.length;
  }

  for (gsize at = 0; at < self->n_pixels; at++) {
    if (indices[at] != self->keep)
      self->shown[at] = indices[at];
  }
  if (self->n_chosen++ == 0)
    memcpy (self->first, self->shown, self->n_pixels);
}
