/* The treatments that a user asks for, subject by subject.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "requests.h"

const gchar *
gst_vloop_treatment_get_name (GstVloopTreatment treatment)
{
  static const gchar *const names[GST_VLOOP_N_TREATMENTS] = {
    [GST_VLOOP_TREATMENT_REMOVE] = "remove",
    [GST_VLOOP_TREATMENT_FREEZE] = "freeze",
    [GST_VLOOP_TREATMENT_KEEP] = "keep",
    [GST_VLOOP_TREATMENT_FADE] = "fade",
    [GST_VLOOP_TREATMENT_MORPH] = "morph",
    [GST_VLOOP_TREATMENT_BOUNCE] = "bounce",
  };

  return names[treatment];
}

static gboolean
parse_entry (const gchar *entry, GstVloopSubjectRequest *request)
{
  static const GstVloopTreatment offered[] = { GST_VLOOP_TREATMENT_KEEP,
    GST_VLOOP_TREATMENT_FREEZE, GST_VLOOP_TREATMENT_BOUNCE,
    GST_VLOOP_TREATMENT_REMOVE };
  g_auto (GStrv) halves = g_strsplit (entry, "=", 2);
  guint64 id;

  if (g_strv_length (halves) != 2 ||
      !g_ascii_string_to_unsigned (
          g_strstrip (halves[0]), 10, 1, GST_VLOOP_MAX_SUBJECTS, &id, NULL))
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (offered); i++) {
    *request = (GstVloopSubjectRequest){ id, offered[i] };
    if (g_str_equal (
            g_strstrip (halves[1]), gst_vloop_treatment_get_name (offered[i])))
      return TRUE;
  }
  return FALSE;
}

GArray *
gst_vloop_subject_requests_parse (const gchar *text)
{
  g_auto (GStrv) entries = g_strsplit (text != NULL ? text : "", ",", -1);
  g_autoptr (GArray)
      list = g_array_new (FALSE, FALSE, sizeof (GstVloopSubjectRequest));

  for (gchar **entry = entries; *entry != NULL; entry++) {
    const GstVloopSubjectRequest *all = (GstVloopSubjectRequest *) list->data;
    GstVloopSubjectRequest request;
    guint at = 0;

    if (!parse_entry (*entry, &request))
      return NULL;
    while (at < list->len && all[at].id < request.id)
      at++;
    if (at == list->len || all[at].id != request.id)
      g_array_insert_val (list, at, request);
    else if (all[at].treatment != request.treatment)
      return NULL;
  }
  return g_steal_pointer (&list);
}

gchar *
gst_vloop_subject_requests_format (const GArray *requests)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < requests->len; i++) {
    const GstVloopSubjectRequest *request = &g_array_index (
        requests, GstVloopSubjectRequest, i);

    g_string_append_printf (text, "%s%u=%s", i > 0 ? "," : "", request->id,
        gst_vloop_treatment_get_name (request->treatment));
  }
  return g_string_free (text, FALSE);
}
