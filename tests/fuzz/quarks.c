/* Keeps GLib's table of quarks out of LeakSanitizer's report. It leaks the old
 * table on purpose as it grows, and each new name in a structure is a quark.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/lsan_interface.h>

__attribute__ ((visibility ("default"))) GQuark
g_quark_from_string (const gchar *string)
{
  static __typeof__ (g_quark_from_string) *real;

  if (real == NULL)
    real = dlsym (RTLD_NEXT, "g_quark_from_string");

  __lsan_disable ();
  const GQuark quark = real (string);
  __lsan_enable ();
  return quark;
}
