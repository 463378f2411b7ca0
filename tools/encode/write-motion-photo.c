/* Writes an Android Motion Photo 1.0: a JPEG, and then an MP4.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <unistd.h>

#include "encoding.h"

#define GOOGLE "http://ns.google.com/photos/1.0/"

/* Android matches the text, so the prefixes and the quotes matter. The still is
 * the first frame, which follows the last without a jump. */
#define XMP \
  "<x:xmpmeta xmlns:x=\"adobe:ns:meta/\">" \
  "<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">" \
  "<rdf:Description rdf:about=\"\"" \
  " xmlns:GCamera=\"" GOOGLE "camera/\"" \
  " xmlns:Container=\"" GOOGLE "container/\"" \
  " xmlns:Item=\"" GOOGLE "container/item/\"" \
  " GCamera:MotionPhoto=\"1\" GCamera:MotionPhotoVersion=\"1\"" \
  " GCamera:MotionPhotoPresentationTimestampUs=\"0\">" \
  "<Container:Directory><rdf:Seq>" \
  "<rdf:li rdf:parseType=\"Resource\"><Container:Item" \
  " Item:Mime=\"image/jpeg\" Item:Semantic=\"Primary\" Item:Length=\"0\"/>" \
  "</rdf:li>" \
  "<rdf:li rdf:parseType=\"Resource\"><Container:Item" \
  " Item:Mime=\"video/mp4\" Item:Semantic=\"MotionPhoto\"" \
  " Item:Length=\"%" G_GINT64_FORMAT "\"/></rdf:li>" \
  "</rdf:Seq></Container:Directory></rdf:Description></rdf:RDF></x:xmpmeta>"

gboolean
vloop_write_motion_photo (VloopEncoding *encoding, GError **error)
{
  if (!vloop_write_video (encoding, error))
    return FALSE;

  const gint64 size = lseek (
      vloop_outfile_get_fd (encoding->file), 0, SEEK_END);
  if (size < 0)
    return vloop_encoding_fail (errno, error);

  g_autofree gchar *xmp = g_strdup_printf (XMP, size);
  g_autoptr (GBytes) jpeg = vloop_encode_jpeg (encoding, xmp, error);
  return jpeg != NULL && vloop_encoding_insert (encoding, 0, jpeg, error);
}
