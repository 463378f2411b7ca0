/* The inner loops, chosen for the CPU.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "kernels.h"

#ifdef HAVE_ORC
#include <orc/orc.h>
#endif

const GstVloopKernels *const *
gst_vloop_kernels_list (void)
{
  static const GstVloopKernels *list[4];
  static gsize filled;

  if (g_once_init_enter (&filled)) {
    guint n = 0;

#ifdef HAVE_AVX2
    if (__builtin_cpu_supports ("avx2"))
      list[n++] = &gst_vloop_kernels_avx2;
#endif
#ifdef HAVE_NEON
    list[n++] = &gst_vloop_kernels_neon;
#endif
#ifdef HAVE_ORC
    orc_init ();
    list[n++] = &gst_vloop_kernels_orc;
#endif
    list[n] = &gst_vloop_kernels_c;
    g_once_init_leave (&filled, 1);
  }
  return list;
}

const GstVloopKernels *
gst_vloop_kernels_get (void)
{
  const GstVloopKernels *const *list = gst_vloop_kernels_list ();
  const gchar *wanted = g_getenv ("VLOOP_KERNELS");

  for (guint i = 0; wanted != NULL && list[i] != NULL; i++) {
    if (g_str_equal (list[i]->name, wanted))
      return list[i];
  }
  return list[0];
}
