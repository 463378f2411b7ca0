/* Keeps what libraries allocate as they load out of LeakSanitizer's report.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <sanitizer/lsan_interface.h>

/* A suppression would need stacks through GLib, which has no frame pointers. */
__attribute__ ((used,
    section (".preinit_array"))) static void (*const before_libraries) (void) =
    __lsan_disable;

__attribute__ ((constructor)) static void
after_libraries (void)
{
  __lsan_enable ();
}
