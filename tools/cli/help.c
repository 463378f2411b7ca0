/* The short form of --help.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "help.h"

#include <gst/vloop/base/i18n.h>
#include <stdlib.h>

gboolean
vloop_args_have (gchar **args, const gchar *option)
{
  for (; *args != NULL && !g_str_equal (*args, "--"); args++) {
    if (g_str_equal (*args, option))
      return TRUE;
  }
  return FALSE;
}

static void
print_option (const gchar *help, const gchar *name)
{
  g_autofree gchar *pattern = g_strdup_printf ("^  (-., )?--%s[= ].*", name);
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  /* A mode, or a build, may lack it. */
  if (g_regex_match (regex, help, 0, &match)) {
    g_autofree gchar *line = g_match_info_fetch (match, 0);

    g_print ("%s\n", line);
  }
}

void
vloop_help_show_common (
    GOptionContext *context, const gchar *const *common, gchar **args)
{
  if (common == NULL ||
      !(vloop_args_have (args, "--help") || vloop_args_have (args, "-h") ||
          vloop_args_have (args, "-?")))
    return;

  g_autofree gchar *help = g_option_context_get_help (context, TRUE, NULL);
  g_auto (GStrv) paragraphs = g_strsplit (help, "\n\n", 2);

  g_print ("%s\n\n%s\n\n%s\n", paragraphs[0],
      g_option_context_get_summary (context),
      _ ("Common options; --help-all has the rest:"));
  for (; *common != NULL; common++)
    print_option (help, *common);
  g_print ("\n%s\n", g_option_context_get_description (context));
  exit (EXIT_SUCCESS);
}
