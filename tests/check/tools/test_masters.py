# SPDX-License-Identifier: LGPL-2.1-or-later
"""--codec, --quality, --depth, --chroma, numbered images and Y4M's colours."""

import os
from pathlib import Path

from harness import (FEATURES, LOSSLESS, UNCHANGED, Case, as_rgb, difference,
                     ffmpeg, frames, main, pattern, probe, scene, wrap_step)

CONTAINERS = {"h264": "mp4 mov mkv", "h265": "mp4 mov mkv",
              "vp9": "mp4 webm mkv", "prores": "mov mkv", "ffv1": "mkv"}
if "av1" in FEATURES:
    CONTAINERS["av1"] = "mp4 webm mkv"
BT709 = "-colorspace bt709 -color_trc bt709 -color_primaries bt709"
LUMA = "format=yuv420p,extractplanes=y"


def samples(path, layout):
    data = ffmpeg("-i", path, "-frames:v", 1, "-pix_fmt", layout, "-f",
                  "rawvideo", "-")
    return memoryview(data).cast("H")


def ramp(path, layout):
    """Neighbouring levels of ten bits, which eight could not tell apart."""
    ffmpeg(f"-f lavfi -i nullsrc=s=64x64:r=25,format={layout},"
           "geq=lum=400+X/4+N"
           f":cb=500+Y/8:cr=520:a=900+X -frames:v 4 -c:v ffv1 {BT709} "
           "-color_primaries smpte432", path)
    return path


class Codecs(Case):
    def test_each_has_the_frames_and_the_join(self):
        scene("in.y4m", "scene=two-periods", size=(96, 64))
        self.vloop("in.y4m", "out.y4m", "--plan", "plan")
        clean = frames("out.y4m", LUMA)
        for codec, extensions in CONTAINERS.items():
            for extension in extensions.split():
                with self.subTest(codec=codec, extension=extension):
                    name = f"{codec}.{extension}"
                    result = self.json("in.y4m", name, "--codec", codec,
                                       "--plan", "plan")
                    self.assertEqual(result["codec"], codec)
                    self.assertEqual(probe(name)["codec_name"],
                                     codec.replace("h265", "hevc"))
                    coded = frames(name, LUMA)
                    self.assertEqual(len(coded), len(clean))
                    self.assertLess(max(map(difference, clean, coded)), 2.5)
                    self.assertLess(wrap_step(coded), 1.1 * wrap_step(clean))

    def test_quality_buys_a_better_picture(self):
        clip = frames(scene("in.y4m", "scene=lake noise=4", 8, (96, 64)), LUMA)
        for codec in sorted(CONTAINERS.keys() - {"ffv1"}):
            with self.subTest(codec):
                sizes, errors = [], []
                for quality in "10", "60", "100":
                    sizes.append(self.json(
                        "in.y4m", "out.mkv", "-f", *UNCHANGED, "--codec",
                        codec,
                        "--quality", quality)["n_bytes"])
                    errors.append(
                        difference(frames("out.mkv", LUMA)[5], clip[5]))
                self.assertTrue(sizes[0] < sizes[1] < sizes[2], sizes)
                self.assertTrue(errors[0] > errors[1] > errors[2], errors)

    def test_ten_bits_and_colour_tags_are_kept(self):
        for chroma in "422", "444":
            layout = f"yuv{chroma}p10le"
            given = samples(ramp("in.mkv", layout), layout)
            for codec, extensions in CONTAINERS.items():
                with self.subTest(codec=codec, chroma=chroma):
                    name = "out." + extensions.split()[0]
                    result = self.json(
                        "in.mkv", name, "-f", *UNCHANGED, "--codec", codec,
                        "--quality=100", "--depth=10", "--chroma", chroma)
                    self.assertEqual((result["depth"], result["chroma"],
                                      result["changes"]), (10, int(chroma),
                                                           []))
                    stream = probe(name)
                    self.assertIn(f"yuv{chroma}p1", stream["pix_fmt"])
                    self.assertEqual(
                        (stream["color_space"], stream["color_primaries"]),
                        ("bt709", "smpte432"))
                    self.assertLess(difference(samples(name, layout), given),
                                    0.5)

    def test_a_master_follows_the_clip(self):
        layout = "yuva444p10le"
        given = samples(ramp("in.mkv", layout), layout)
        for codec, name, limit in (("ffv1", "out.mkv", 0.2),
                                   ("prores", "out.mov", 1)):
            result = self.json("in.mkv", name, *UNCHANGED, "--codec", codec)
            self.assertTrue(result["has_alpha"])
            self.assertLessEqual(difference(samples(name, layout), given),
                                 limit)

    def test_what_is_lost_is_said(self):
        ramp("in.mkv", "yuv422p10le")
        result = self.json("in.mkv", "out.mp4", *UNCHANGED)
        self.assertEqual([change["code"] for change in result["changes"]],
                         ["depth-lowered", "chroma-lowered"])
        out, _ = self.vloop("in.mkv", "out.mp4", "-f", *UNCHANGED)
        self.assertIn("64x64, 25 frames a second, 0.24 s, H.264, ", out)
        self.assertIn("10 bits became 8", out)

    def test_wrong_choices_fail_before_decoding(self):
        Path("in.mp4").write_text("not a video\n")
        for words, phrase in (
                ("out.mp4 --codec prores", "cannot hold ProRes"),
                ("out.webm --codec h264", "vp9, av1"),
                ("out.gif --codec h264", "no choice of --codec"),
                ("out.mkv --codec mpeg", "h264, h265"),
                ("out.mov --codec prores --depth 8", "--depth 8"),
                ("out.mov --codec prores --chroma 420", "--chroma 420"),
                ("out.mp4 --quality 101", "0 to 100"),
                ("out.mp4 --size 8", "16 pixels"),
                ("out.png", "frame%04d.png"),
                ("%d.png --max-file-size 1M", "one file")):
            with self.subTest(words):
                self.refuses(["in.mp4", *words.split()], phrase, status=2)


class Images(Case):
    def test_numbered_images_are_the_loop(self):
        pattern("in.mov", "-c:v png -pix_fmt rgb24")
        clip = frames("in.mov", "format=yuv444p")
        result = self.json("in.mov", "100%-%03d.png", *UNCHANGED)
        files = sorted(Path().glob("*.png"))
        self.assertEqual([file.name for file in files],
                         [f"100%-{n:03}.png" for n in range(1, 23)])
        self.assertEqual(result["n_bytes"], sum(map(os.path.getsize, files)))
        self.assertEqual(frames("100%%-%03d.png", "format=yuv444p"),
                         clip + clip[-2:0:-1])

    def test_sixteen_bits(self):
        ffmpeg("-f lavfi -i nullsrc=s=64x16,format=gbrp10le,geq=r=400+X:"
               "g=500+N"
               ":b=600+Y -frames:v 3 -c:v ffv1 in.mkv")
        self.vloop("in.mkv", "deep%d.png", *UNCHANGED)
        self.vloop("in.mkv", "flat%d.png", *UNCHANGED, "--depth", "8")
        self.assertEqual(probe("deep1.png")["pix_fmt"], "rgb48be")
        self.assertEqual(probe("flat1.png")["pix_fmt"], "rgb24")
        reds = samples("deep1.png", "rgb48le")[:3 * 64:3]
        self.assertEqual([round(red * 1023 / 65535) for red in reds],
                         list(range(400, 464)))

    def test_none_is_overwritten_and_older_ones_are_named(self):
        pattern("in.y4m", frames=4)
        Path("3.png").write_text("earlier work")
        self.refuses(["in.y4m", "%d.png", *UNCHANGED], "--force")
        Path("7.png").write_text("earlier work")
        result = self.json("in.y4m", "%d.png", "--force", *UNCHANGED)
        self.assertIn("Older images", result["warnings"][0])
        self.refuses(["%d.png", "%01d.png", "--force"], "is the input")


class Y4m(Case):
    def test_ffmpeg_reads_the_colours_of_the_clip(self):
        for size in "64x48", "64x720":
            for tags in "", BT709, "-colorspace smpte170m":
                with self.subTest(size=size, tags=tags):
                    ffmpeg(f"-f lavfi -i color=0xb04060:s={size} -frames:v 3 "
                           f"{LOSSLESS} {tags} in.mp4")
                    self.vloop("in.mp4", "out.y4m", "-f", *UNCHANGED)
                    self.assertLess(
                        difference(as_rgb("out.y4m"), as_rgb("in.mp4")), 1.1)

                    # And so does vloop itself.
                    for name in "in.mp4", "out.y4m":
                        self.vloop(name, f"{name}.mkv", "-f", *UNCHANGED)
                    self.assertLess(difference(as_rgb("out.y4m.mkv"),
                                               as_rgb("in.mp4.mkv")), 1.1)


if __name__ == "__main__":
    main()
