# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pixel formats, transparency and HDR, in every output format."""

from harness import (LOSSLESS, UNCHANGED, Case, ffmpeg, main, pattern, probe,
                     tool)
from pictures import ANIMATIONS, VIDEOS, distance, read

ORANGE, DARK = (200, 110, 40), (30, 30, 30)


def halves(path, options, size="67x65", alpha=255):
    """Orange on the left; on the right, dark grey with this alpha."""
    planes = ":".join(f"{name}='if(lt(X,W/2),{left},{right})'" for
                      name, left, right in
                      zip("rgba", (*ORANGE, 255), (*DARK, alpha)))
    ffmpeg(f"-f lavfi -i nullsrc=s={size}:r=25,format=gbrap,geq={planes} "
           f"-frames:v 3 {options}", path)
    return path


def hdr_clip(transfer, left, right, extra=""):
    """Two flat 10-bit YUV colours."""
    planes = ":".join(f"{name}='if(lt(X,W/2),{a},{b})'"
                      for name, a, b in zip(("lum", "cb", "cr"), left, right))
    ffmpeg(f"-f lavfi -i nullsrc=s=64x64:r=25,format=yuv420p10le,geq={planes} "
           f"-frames:v 3 -c:v libx265 -color_trc {transfer} -colorspace "
           "bt2020nc -color_primaries bt2020 -color_range tv -x265-params "
           f"lossless=1:log-level=error{extra} in.mp4")
    return "in.mp4"


class Colours(Case):
    def convert(self, clip, extension, *options):
        name = f"out.{extension}"
        result = self.json(clip, name, "-f", *UNCHANGED, *options)
        return result, read(name)[0]

    def assert_halves(self, picture, left, right, within=5):
        for x, expected in ((0.2, left), (0.8, right)):
            self.assertLessEqual(distance(picture.at(x, 0.5), expected),
                                 within, (picture.at(x, 0.5), expected))

    def test_pixel_formats(self):
        luma = round(0.299 * 200 + 0.587 * 110 + 0.114 * 40)
        for clip, options, left in (
                ("rgb.mov", "-c:v png -pix_fmt rgb24", ORANGE),
                ("grey.mov", "-c:v png -pix_fmt gray", (luma,) * 3),
                ("full.avi", "-c:v mjpeg -q:v 1 -pix_fmt yuvj422p", ORANGE),
                ("deep.mkv", "-c:v ffv1 -pix_fmt yuv444p10le", ORANGE)):
            halves(clip, options)
            for extension in ["mp4", "webm", "y4m"] + ANIMATIONS:
                with self.subTest(clip=clip, extension=extension):
                    self.assert_halves(self.convert(clip, extension)[1], left,
                                       DARK)

    def test_the_vp9_stream_names_its_matrix(self):
        for matrix, curve, primaries, levels in (
                ("bt709", "iec61966-2-1", "bt709", "tv"),
                ("bt709", "bt709", "smpte432", "pc"),
                ("bt470bg", "bt709", "bt709", "pc"),
                ("smpte240m", "bt709", "bt709", "tv"),
                ("bt2020nc", "bt2020-10", "bt2020", "tv"),
                ("bt2020nc", "arib-std-b67", "bt2020", "tv"),
                ("bt2020nc", "smpte2084", "bt2020", "tv")):
            with self.subTest(matrix=matrix, curve=curve):
                pattern("in.mp4", f"{LOSSLESS} -pix_fmt yuv420p10le "
                        f"-colorspace {matrix} -color_trc {curve} "
                        f"-color_primaries {primaries} -color_range {levels}")
                self.vloop("in.mp4", "out.webm", "-f", *UNCHANGED)
                # IVF says nothing of colours.
                ffmpeg("-i out.webm -c copy out.ivf")
                bare, stream = probe("out.ivf"), probe("out.webm")
                self.assertEqual(
                    (bare.get("color_space"), bare["color_range"],
                     stream["color_transfer"], stream["color_primaries"]),
                    (matrix, levels, curve, primaries))

    def test_transparency_is_kept_or_filled(self):
        halves("in.mov", "-c:v png -pix_fmt rgba", alpha=64)
        for extension in VIDEOS + ANIMATIONS:
            with self.subTest(extension):
                result, picture = self.convert("in.mov", extension)
                is_kept = extension not in ("mp4", "y4m")
                self.assertEqual(result["has_alpha"], is_kept)
                self.assertEqual(
                    any("--background" in w for w in result["warnings"]),
                    not is_kept)
                if extension == "gif":
                    self.assertEqual(picture.at(0.8, 0.5)[3], 0)
                    self.assertLess(
                        distance(picture.at(0.2, 0.5), (*ORANGE, 255)), 5)
                else:
                    self.assert_halves(
                        picture, (*ORANGE, 255),
                        (*DARK, 64) if is_kept else (8, 8, 8, 255))

    def test_scaling_leaves_no_fringe(self):
        # A white disc that moves, with black under what is clear.
        inside = "255*lt(hypot(X-40-3*N,Y-45),25)"
        ffmpeg("-f lavfi -i nullsrc=s=160x90:r=25,format=gbrap,geq="
               + ":".join(f"{plane}='{inside}'" for plane in "rgba")
               + " -frames:v 12 -c:v png in.mov")
        for extension in ["mov", "mkv", "webm"] + ANIMATIONS:
            for size in "106", "320":
                with self.subTest(extension=extension, size=size):
                    data = self.convert("in.mov", extension, "--size",
                                        size)[1].data
                    pairs = list(zip(data[1::4], data[3::4]))
                    self.assertLess(max((255 - green) * alpha / 255
                                        for green, alpha in pairs), 12)
                    self.assertEqual((min(data[3::4]), max(data[3::4])), (0,
                                                                          255))

    def test_a_codec_for_alpha_says_what_it_cannot_do(self):
        halves("in.mov", "-c:v png -pix_fmt rgba", alpha=64)
        result, _ = self.convert("in.mov", "mov", "--depth", "8")
        self.assertEqual(result["changes"][0]["code"], "codec-limited")
        result, _ = self.convert("in.mov", "mov", "--chroma", "422")
        self.assertIn("no alpha at that depth", result["warnings"][0])

    def test_background(self):
        halves("in.mov", "-c:v png -pix_fmt rgba", alpha=0)
        result, picture = self.convert("in.mov", "mov", "--background",
                                       "336699")
        self.assertEqual(probe("out.mov")["codec_name"], "h264")
        self.assertEqual(result["warnings"], [])
        self.assert_halves(picture, ORANGE, (0x33, 0x66, 0x99))

    def test_unused_alpha_changes_no_codec(self):
        self.convert(halves("in.mov", "-c:v png -pix_fmt rgba"), "mkv")
        self.assertEqual(probe("out.mkv")["codec_name"], "h264")

    def test_hdr_is_mapped_where_it_must_be(self):
        # Diffuse white, and an 18% grey card, which is 26 cd/m² in both.
        for transfer, white in (("arib-std-b67", 721), ("smpte2084", 573)):
            hdr_clip(transfer, (white, 512, 512), (397, 512, 512))
            for extension in ["mp4", "y4m"] + ANIMATIONS:
                with self.subTest(transfer=transfer, extension=extension):
                    result, picture = self.convert("in.mp4", extension)
                    self.assertFalse(result["is_hdr"])
                    self.assert_halves(picture, (228,) * 3, (108,) * 3, 3)
        self.convert("in.mp4", "mkv", "--hdr", "map")
        for name in ("out.mp4", "out.mkv"):
            stream = probe(name)
            self.assertEqual(stream["profile"], "High")
            for key in ("space", "transfer", "primaries"):
                self.assertEqual(stream[f"color_{key}"], "bt709")

    def test_hdr_is_kept_where_it_can_be(self):
        hdr_clip("smpte2084", (573, 470, 560), (397, 512, 512),
                 ":max-cll=900,300:master-display=G(13250,34500)B(7500,3000)"
                 "R(34000,16000)WP(15635,16450)L(10000000,50)")
        for extension, options in (("mp4", ["--hdr", "keep"]), ("mov", []),
                                   ("mkv", []), ("webm", [])):
            with self.subTest(extension):
                result, picture = self.convert("in.mp4", extension, *options)
                stream = probe(f"out.{extension}")
                self.assertTrue(result["is_hdr"])
                self.assertEqual(
                    [stream[key] for key in ("pix_fmt", "color_transfer",
                                             "color_primaries")],
                    ["yuv420p10le", "smpte2084", "bt2020"])
                given = read("in.mp4")[0]
                self.assert_halves(picture, given.at(0.2, 0.5),
                                   given.at(0.8, 0.5), 2)
                facts = tool("ffprobe", "-v", "error", "-show_streams",
                             "-show_frames", f"out.{extension}").decode()
                self.assertIn("max_content=900", facts)
                self.assertIn("Mastering display metadata", facts)


if __name__ == "__main__":
    main()
