/* Plays a clip in playbin, and steers the play from its start to its end.
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * cc steer.c -o steer $(pkg-config --cflags --libs gstreamer-1.0)
 * ./steer clip.mp4 20
 */

#include <gst/gst.h>

#define N_STEPS 10

/* Returns %FALSE if the player fails within @time. */
static gboolean
play_for (GstElement *player, GstClockTime time)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (player);
  g_autoptr (GstMessage)
      message = gst_bus_timed_pop_filtered (bus, time, GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;

  if (message != NULL) {
    gst_message_parse_error (message, &error, NULL);
    g_printerr ("%s\n", error->message);
  }
  return message == NULL;
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  const gdouble seconds = argc == 3 ? g_ascii_strtod (argv[2], NULL) : 0;
  if (!(seconds > 0)) {
    g_printerr ("usage: steer CLIP SECONDS\n");
    return 2;
  }

  g_autofree gchar *file = gst_filename_to_uri (argv[1], NULL);
  g_autofree gchar *uri = g_strconcat (
      "videotexture", file + strlen ("file"), "?focus=0", NULL);
  g_autoptr (GstElement)
      player = gst_element_factory_make_full ("playbin", "uri", uri, NULL);

  /* The clip is read and solved on the way to PLAYING. */
  gst_element_set_state (player, GST_STATE_PLAYING);
  gst_element_get_state (player, NULL, NULL, GST_CLOCK_TIME_NONE);
  gboolean is_playing = play_for (player, 0);

  for (gint step = 0; is_playing && step <= N_STEPS; step++) {
    g_autoptr (GstElement) source = NULL;
    const gdouble focus = (gdouble) step / N_STEPS;

    g_object_get (player, "source", &source, NULL);
    gst_child_proxy_set (
        GST_CHILD_PROXY (source), "solver::focus", focus, NULL);
    g_print ("focus %.1f\n", focus);
    is_playing = play_for (player, seconds * GST_SECOND / (N_STEPS + 1));
  }
  gst_element_set_state (player, GST_STATE_NULL);
  return !is_playing;
}
