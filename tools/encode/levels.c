/* The bit rates that the levels of H.264 and H.265 allow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "levels.h"

typedef struct
{
  const gchar *name;
  guint64 max_rate;
} Level;

struct _VloopLevels
{
  const gchar *filter;
  guint unit; /* Of max_rate, in bit/s. */
  const Level *levels; /* From the lowest; the last has no name. */
};

/* ITU-T H.264, annex A: MaxBR, in the High profile. */
const VloopLevels vloop_h264_levels = { "h264_metadata", 1250,
  (const Level[]){ { "1", 64 }, { "1b", 128 }, { "1.1", 192 }, { "1.2", 384 },
      { "1.3", 768 }, { "2", 2000 }, { "2.1", 4000 }, { "2.2", 4000 },
      { "3", 10000 }, { "3.1", 14000 }, { "3.2", 20000 }, { "4", 20000 },
      { "4.1", 50000 }, { "4.2", 50000 }, { "5", 135000 }, { "5.1", 240000 },
      { "5.2", 240000 }, { "6", 240000 }, { "6.1", 480000 }, { "6.2", 800000 },
      { NULL, 0 } } };

/* ITU-T H.265, annex A: MaxBR, in the Main tier of Main 10. */
const VloopLevels vloop_h265_levels = { "hevc_metadata", 1000,
  (const Level[]){ { "1", 128 }, { "2", 1500 }, { "2.1", 3000 }, { "3", 6000 },
      { "3.1", 10000 }, { "4", 12000 }, { "4.1", 20000 }, { "5", 25000 },
      { "5.1", 40000 }, { "5.2", 60000 }, { "6", 60000 }, { "6.1", 120000 },
      { "6.2", 240000 }, { NULL, 0 } } };

gchar *
vloop_levels_get_filter (
    const VloopLevels *self, const gchar *level, guint64 bitrate)
{
  const Level *stated = self->levels;

  while (stated->name != NULL && g_strcmp0 (stated->name, level) != 0)
    stated++;
  if (stated->name == NULL)
    return NULL;

  const Level *needed = stated;
  while (needed->max_rate * self->unit < bitrate && needed[1].name != NULL)
    needed++;
  return needed == stated
      ? NULL
      : g_strdup_printf ("%s=level=%s", self->filter, needed->name);
}
