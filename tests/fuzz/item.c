/* Fuzzes an item of a playlist: its location, and its own settings. Files are
 * looked for, and none is played. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../tools/player/item.h"
#include "../../tools/player/locate.h"
#include "fuzz.h"

static VloopPlayerOptions options;

void
fuzz_set_up (void)
{
  const gchar *args[] = { "play", "--effort=fast", "in.mp4", NULL };
  const GOptionEntry none = G_OPTION_ENTRY_NULL;

  fuzz_hide_warnings ();
  g_assert_true (vloop_player_options_parse (
      &options, &vloop_play_command, &none, (gchar **) args, NULL));
}

static void
try_location (const gchar *text)
{
  g_autofree gchar *source = vloop_locate (text, g_getenv ("VLOOP_TEST_FILES"));

  g_assert_true (*source == '/' || vloop_is_uri (source));
  if (*source == '/')
    return;

  g_autoptr (VloopItem) item = vloop_item_new (source);
  g_assert_true (g_utf8_validate (item->name, -1, NULL));
}

static void
try_settings (const gchar *text)
{
  g_autoptr (VloopItem) item = vloop_item_new ("rtsp://camera.invalid");

  vloop_item_configure (item, &options, text, "/nonexistent/list", 1);
  g_assert_cmpuint (item->time, <=, G_MAXINT64);
  g_assert_cmpint (item->options->mode, !=, VLOOP_MODE_VIEWS);
}

/* The input is "#" and lines of settings, or else a location. */
void
fuzz_try (const guint8 *data, gsize size)
{
  g_autofree gchar *text = fuzz_get_text (data, size);

  if (*text == '#')
    try_settings (text + 1);
  else if (*text != '\0')
    try_location (text);
}
