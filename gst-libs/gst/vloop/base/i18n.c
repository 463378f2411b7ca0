/* Translation of messages.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "i18n.h"

#include <libintl.h>

const gchar *
gst_vloop_translate (const gchar *text)
{
  static gsize bound;

  if (g_once_init_enter (&bound)) {
    const gchar *folder = g_getenv ("VLOOP_LOCALEDIR");

    bindtextdomain (GETTEXT_PACKAGE, folder ? folder : LOCALEDIR);
    bind_textdomain_codeset (GETTEXT_PACKAGE, "UTF-8");
    g_once_init_leave (&bound, 1);
  }
  return g_dgettext (GETTEXT_PACKAGE, text);
}
