/* What a run was asked to do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "options.h"

void
vloop_options_clear (VloopOptions *self)
{
  g_clear_pointer (&self->settings, vloop_settings_free);
  gst_clear_object (&self->session);
  for (guint i = 0; i < VLOOP_N_REGION_OPTIONS; i++)
    g_clear_pointer (&self->regions[i], g_strfreev);
  g_clear_pointer (&self->input, g_free);
  g_clear_pointer (&self->inputs, g_strfreev);
  g_clear_pointer (&self->output, g_free);
  vloop_output_words_clear (&self->words);
  g_clear_pointer (&self->preset, g_free);
  g_clear_pointer (&self->outputs, g_ptr_array_unref);
  g_clear_pointer (&self->sheet, g_free);
  g_clear_pointer (&self->background, g_free);
  g_clear_pointer (&self->shuffle, g_free);
  g_clear_pointer (&self->project, vloop_project_free);
}
