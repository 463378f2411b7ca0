/* All the files that one command writes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "outputs.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/numbering.h>
#include <gst/vloop/model/plan-file.h>
#include <string.h>
#include <sys/stat.h>

#include "../cli/failure.h"
#include "../cli/scratch.h"
#include "formats.h"

static GstVloopNumbering *
get_numbering (const VloopOutput *output)
{
  return output->options.format->kind == VLOOP_KIND_NUMBERED
      ? gst_vloop_numbering_new (output->path)
      : NULL;
}

gboolean
vloop_output_covers (const VloopOutput *output, const gchar *path)
{
  g_autoptr (GstVloopNumbering) numbering = get_numbering (output);

  if (numbering == NULL)
    return gst_vloop_plan_file_is_same (output->path, path);

  g_autofree gchar *name = g_path_get_basename (path);
  const gint number = gst_vloop_numbering_match (numbering, name);
  g_autofree gchar *own = gst_vloop_numbering_get_path (numbering, number);
  return number >= 0 && gst_vloop_plan_file_is_same (own, path);
}

/* Two patterns may give the same name for short numbers or only for long ones.
 */
static gboolean
has_name_of (const VloopOutput *output, const VloopOutput *other)
{
  g_autoptr (GstVloopNumbering) numbering = get_numbering (other);

  for (gint n = 1; numbering != NULL && n <= G_MAXINT / 10; n *= 10) {
    g_autofree gchar *path = gst_vloop_numbering_get_path (numbering, n);

    if (vloop_output_covers (output, path))
      return TRUE;
  }
  return numbering == NULL && vloop_output_covers (output, other->path);
}

static VloopOutput *
add (GPtrArray *outputs, const gchar *path, const VloopOutputOptions *options,
    GError **error)
{
  VloopOutput *output =
      options->format ? vloop_output_new (path, options, error) : NULL;

  if (output == NULL)
    return NULL;
  g_ptr_array_add (outputs, output);
  for (guint i = 0; i + 1 < outputs->len; i++) {
    if (has_name_of (outputs->pdata[i], output) ||
        has_name_of (output, outputs->pdata[i])) {
      g_autofree gchar *name = g_filename_display_name (path);

      vloop_fail_usage (
          error, _ ("%s: Two of the outputs have this name."), name);
      return NULL;
    }
  }
  return output;
}

static VloopOutputOptions
adapt (const VloopOutputOptions *first, const gchar *path, gboolean is_still,
    GError **error)
{
  VloopOutputOptions options = *first;

  options.format = vloop_format_find (path, is_still, error);
  options.codec = NULL;
  options.depth = options.chroma = 0;
  if (options.hdr == VLOOP_HDR_KEEP && options.format != NULL &&
      options.format->hdr_codec == NULL)
    options.hdr = VLOOP_HDR_AUTO;
  return options;
}

static VloopOutput *
add_poster (GPtrArray *outputs, const gchar *path, GError **error)
{
  const VloopOutput *video = outputs->pdata[0];
  VloopOutputOptions options = adapt (&video->options, path, TRUE, error);

  options.max_bytes = 0;
  options.n_passes = 1;

  VloopOutput *poster = add (outputs, path, &options, error);
  if (poster != NULL)
    poster->video = video;
  return poster;
}

/* In capitals if that of @path is. */
static gchar *
replace_extension (const gchar *path, const gchar *extension)
{
  const gchar *old = strrchr (path, '.') + 1;
  g_autofree gchar *new = g_ascii_isupper (*old) ? g_ascii_strup (extension, -1)
                                                 : g_strdup (extension);

  return g_strdup_printf ("%.*s%s", (gint) (old - path), path, new);
}

static gboolean
add_live_photo (GPtrArray *outputs, const gchar *path,
    VloopOutputOptions *options, GError **error)
{
  const gboolean is_movie = vloop_has_extension (path, "mov");

  if (!is_movie && !vloop_has_extension (path, "jpg") &&
      !vloop_has_extension (path, "jpeg"))
    return vloop_fail_usage (
        error, _ ("With --live-photo, OUT must end in .jpg or .mov."));

  g_autofree gchar *other = replace_extension (path, is_movie ? "jpg" : "mov");
  options->format = &vloop_live_photo_format;
  VloopOutput *movie = add (outputs, is_movie ? path : other, options, error);
  VloopOutput *still =
      movie ? add_poster (outputs, is_movie ? other : path, error) : NULL;
  if (still == NULL)
    return FALSE;

  g_autofree gchar *uuid = g_uuid_string_random ();
  movie->identifier = g_ascii_strup (uuid, -1);
  still->identifier = g_strdup (movie->identifier);
  return TRUE;
}

static gboolean
add_all (GPtrArray *outputs, const gchar *path, gboolean is_still,
    VloopOutputOptions first, const VloopOutputWords *words, GError **error)
{
  if (words->also != NULL &&
      g_strv_length (words->also) > VLOOP_MAX_EXTRA_FILES)
    return vloop_fail_usage (error, _ ("--also may be given at most %u times."),
        VLOOP_MAX_EXTRA_FILES);

  if (words->is_live_photo) {
    if (!add_live_photo (outputs, path, &first, error))
      return FALSE;
  } else {
    first.format = vloop_format_find (path, is_still, error);
    if (!add (outputs, path, &first, error))
      return FALSE;
  }
  if (words->poster != NULL && !add_poster (outputs, words->poster, error))
    return FALSE;
  for (gchar **also = words->also; also != NULL && *also != NULL; also++) {
    const VloopOutputOptions options = adapt (&first, *also, is_still, error);

    if (!add (outputs, *also, &options, error))
      return FALSE;
  }
  return TRUE;
}

GPtrArray *
vloop_outputs_new (const gchar *path, gboolean is_still,
    const VloopOutputOptions *options, const VloopOutputWords *words,
    GError **error)
{
  g_autoptr (GPtrArray)
      outputs = g_ptr_array_new_with_free_func (vloop_output_free);

  return add_all (outputs, path, is_still, *options, words, error)
      ? g_steal_pointer (&outputs)
      : NULL;
}

/* The files that are there, by their identity. @path may be a pattern. */
static GHashTable *
list_files (const gchar *path, gboolean is_numbered)
{
  GHashTable *files = g_hash_table_new_full (
      g_str_hash, g_str_equal, g_free, g_free);
  g_autoptr (GstVloopNumbering)
      numbering = is_numbered ? gst_vloop_numbering_new (path) : NULL;
  g_autoptr (GArray) numbers = numbering ? gst_vloop_numbering_list (numbering)
                                         : NULL;
  struct stat status;

  for (guint i = 0; i < (numbers ? numbers->len : 1); i++) {
    g_autofree gchar *name = numbers ? gst_vloop_numbering_get_path (numbering,
                                           g_array_index (numbers, gint, i))
                                     : g_strdup (path);

    if (stat (name, &status) == 0)
      g_hash_table_insert (files,
          g_strdup_printf ("%" G_GUINT64_FORMAT ":%" G_GUINT64_FORMAT,
              (guint64) status.st_dev, (guint64) status.st_ino),
          g_steal_pointer (&name));
  }
  return files;
}

static gboolean
spare_input (const VloopOutput *output, const gchar *input, GError **error)
{
  g_autoptr (GHashTable)
      read = list_files (input, !g_file_test (input, G_FILE_TEST_EXISTS));
  g_autoptr (GHashTable) written = list_files (
      output->path, output->options.format->kind == VLOOP_KIND_NUMBERED);
  GHashTableIter files;
  gpointer identity, name;

  g_hash_table_iter_init (&files, written);
  while (g_hash_table_iter_next (&files, &identity, &name)) {
    if (g_hash_table_contains (read, identity))
      return vloop_fail (
          error, name, _ ("This is the input, which is never overwritten."));
  }
  return TRUE;
}

gboolean
vloop_outputs_open (GPtrArray *outputs, const gchar *const *inputs,
    gboolean force, GError **error)
{
  gboolean is_ok = TRUE;

  for (guint i = 0; is_ok && i < outputs->len; i++) {
    for (guint k = 0; is_ok && inputs[k] != NULL; k++)
      is_ok = spare_input (outputs->pdata[i], inputs[k], error);
    is_ok = is_ok &&
        vloop_output_open (outputs->pdata[i], inputs[0], force, error);
  }
  return is_ok;
}

gboolean
vloop_outputs_commit (GPtrArray *outputs, VloopOutfile *other, GError **error)
{
  gboolean is_ok = other == NULL || vloop_outfile_close (other, error);

  for (guint i = 0; is_ok && i < outputs->len; i++)
    is_ok = vloop_output_close (outputs->pdata[i], error);

  vloop_scratch_hold_signals ();
  is_ok = is_ok && (other == NULL || vloop_outfile_commit (other, error));
  for (guint i = 0; is_ok && i < outputs->len; i++)
    is_ok = vloop_output_commit (outputs->pdata[i], error);
  vloop_scratch_release_signals ();
  return is_ok;
}
