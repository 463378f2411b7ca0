/* The warning of a solver whose clip is held up by another branch of a tee.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../common.h"

#define SOURCE(properties) \
  "vlooptestsrc " properties " ! video/x-raw,width=32,height=32 ! "
#define TEE "tee name=t "
/* Longer than a queue, which holds a second. */
#define CLIP SOURCE ("num-buffers=90") TEE
#define SOLVER "vloopsolve method=bounce num-buffers=2 "
#define LOOP "t. ! " SOLVER "! fakesink "
#define WHOLE_QUEUE "queue max-size-buffers=0 max-size-bytes=0 max-size-time=0 "
/* Long enough for the solver to look for the cause. */
#define SLOW "identity sleep-time=2200000 "
#define THREE_FRAMES SOURCE ("num-buffers=3")

static const gchar *const stalling[] = {
  CLIP LOOP "t. ! fakesink",
  /* The solver does not get a single frame. */
  CLIP "t. ! fakesink " LOOP,
  CLIP "t. ! queue ! " SOLVER "! fakesink t. ! fakesink",
  CLIP "t. ! queue ! " SOLVER "! fakesink t. ! queue ! fakesink",
  CLIP "t. ! ( videoconvert ! videotexture ! fakesink ) t. ! ( fakesink )",
  CLIP "t. ! queue ! " SOLVER "! compositor name=c ! fakesink t. ! queue ! c.",
  CLIP "viewinterp name=v ! fakesink t. ! v.sink_0 t. ! v.sink_1 t. ! fakesink",
};

static const gchar *const flowing[] = {
  CLIP LOOP,
  CLIP LOOP LOOP,
  CLIP LOOP "t. ! " WHOLE_QUEUE "! fakesink",
  CLIP LOOP "t. ! queue leaky=downstream ! fakesink",
  CLIP "t. ! " SOLVER "! compositor name=c ! fakesink t. ! " WHOLE_QUEUE "! c.",
  SOURCE ("num-buffers=20") TEE LOOP "t. ! queue ! fakesink",
  SOURCE ("num-buffers=20 is-live=true") TEE LOOP "t. ! fakesink",
  /* A sink has prerolled, but the delay has another cause. */
  THREE_FRAMES SLOW "! " TEE LOOP "t. ! queue ! fakesink",
  THREE_FRAMES TEE LOOP "t. ! " SLOW "! queue ! fakesink",
};

typedef struct
{
  GstElement *pipeline;
  GstBus *bus;
} Run;

/* All are started at once, as they mostly wait. */
static Run *
start_all (const gchar *const *descriptions, guint n)
{
  Run *runs = g_new (Run, n);

  for (guint i = 0; i < n; i++) {
    g_autoptr (GError) error = NULL;

    runs[i].pipeline = gst_parse_launch (descriptions[i], &error);
    fail_unless (error == NULL, "%s", descriptions[i]);
    runs[i].bus = gst_element_get_bus (runs[i].pipeline);
    gst_element_set_state (runs[i].pipeline, GST_STATE_PLAYING);
  }
  return runs;
}

/* The first warning, error or end. */
static GstMessage *
finish (Run *run)
{
  GstMessage *message = gst_bus_timed_pop_filtered (run->bus,
      GST_CLOCK_TIME_NONE,
      GST_MESSAGE_WARNING | GST_MESSAGE_ERROR | GST_MESSAGE_EOS);

  gst_element_set_state (run->pipeline, GST_STATE_NULL);
  gst_object_unref (run->bus);
  gst_object_unref (run->pipeline);
  return message;
}

GST_START_TEST (test_stall_gets_a_warning_with_the_cure)
{
  g_autofree Run *runs = start_all (stalling, G_N_ELEMENTS (stalling));

  for (guint i = 0; i < G_N_ELEMENTS (stalling); i++) {
    g_autoptr (GstMessage) message = finish (&runs[i]);
    g_autoptr (GError) error = NULL;

    fail_unless (message->type == GST_MESSAGE_WARNING, "%s", stalling[i]);
    gst_message_parse_warning (message, &error, NULL);
    fail_unless (g_error_matches (error, GST_CORE_ERROR, GST_CORE_ERROR_PAD));
    fail_unless (strstr (error->message, "\"t\"") != NULL);
    fail_unless (strstr (error->message, "queue leaky=downstream") != NULL);
  }
}
GST_END_TEST;

GST_START_TEST (test_pipeline_that_flows_gets_none)
{
  g_autofree Run *runs = start_all (flowing, G_N_ELEMENTS (flowing));

  for (guint i = 0; i < G_N_ELEMENTS (flowing); i++) {
    g_autoptr (GstMessage) message = finish (&runs[i]);

    fail_unless (message->type == GST_MESSAGE_EOS, "%s", flowing[i]);
  }
}
GST_END_TEST;

static Suite *
tee_suite (void)
{
  Suite *suite = suite_create ("tee");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_stall_gets_a_warning_with_the_cure);
  tcase_add_test (tests, test_pipeline_that_flows_gets_none);
  return suite;
}

GST_CHECK_MAIN (tee);
