# SPDX-License-Identifier: LGPL-2.1-or-later
"""--size, --max-width, --repeat and --max-file-size."""

from pathlib import Path

from harness import (UNCHANGED, Case, difference, ffmpeg, frames, main,
                     pattern, probe, tool)


class Sizes(Case):
    def test_threads_change_no_scaled_pixel(self):
        for layout, name in (("yuv420p10le", "out.y4m"),
                             ("yuv420p", "out.png")):
            pattern("in.mkv", f"-c:v ffv1 -pix_fmt {layout}", size="854x480",
                    frames=4)
            results = set()
            for n_threads in "1", "2":
                self.vloop(*["still"] * (name == "out.png"), "in.mkv", name,
                           "--size", "600", "--threads", n_threads, "--force")
                results.add(Path(name).read_bytes())
            self.assertEqual(len(results), 1, layout)

    def test_y4m_has_no_padding(self):
        pattern("in.y4m", size="70x46")
        self.vloop("in.y4m", "out.y4m", *UNCHANGED)
        self.assertEqual(frames("out.y4m")[:3], frames("in.y4m")[:3])

    def test_size_fits_the_picture_and_keeps_its_shape(self):
        pattern("in.y4m", "-vf setsar=2/1", size="60x80")
        for size, name, expected in (("60x60", "a.y4m", (60, 40)),
                                     ("x120", "b.y4m", (180, 120)),
                                     ("45x", "c.webm", (45, 30)),
                                     ("45", "d.mp4", (44, 30))):
            with self.subTest(size):
                self.vloop("in.y4m", name, "--size", size, *UNCHANGED)
                stream = probe(name)
                self.assertEqual((stream["width"], stream["height"]), expected)
                self.assertEqual(stream["sample_aspect_ratio"], "1:1")
                scaled = frames("in.y4m", "scale=%d:%d" % expected)
                self.assertLess(difference(frames(name)[0], scaled[0]), 5)

    def test_input_is_scaled_down_and_never_up(self):
        pattern("in.y4m", size="160x90")
        pattern("wide.y4m", "-vf setsar=2/1", size="80x90")
        pattern("near.y4m", "-vf setsar=640/639:1000", size="852x480")
        pattern("flat.mp4", size="160x90")
        ffmpeg("-i flat.mp4 -c copy -metadata:s:v rotate=90 turned.mp4")
        for name, width, height, expected in (
                ("in.y4m", 80, 0, (80, 46)), ("in.y4m", 80, 45, (80, 44)),
                ("in.y4m", 0, 36, (64, 36)), ("in.y4m", 320, 180, (160, 90)),
                ("wide.y4m", 64, 64, (32, 36)),
                ("near.y4m", 160, 90, (160, 90)),
                ("turned.mp4", 160, 64, (36, 64))):
            with self.subTest((name, width, height)):
                self.vloop(name, "out.y4m", "--force", *UNCHANGED,
                           f"--max-width={width}", f"--max-height={height}")
                stream = probe("out.y4m")
                self.assertEqual((stream["width"], stream["height"]), expected)
                scaled = frames(name, "scale=%d:%d" % expected)
                self.assertLess(difference(frames("out.y4m")[0], scaled[0]), 2)

    def test_fields_are_scaled_apart(self):
        ffmpeg("-f lavfi -i color=s=64x96:r=30 -frames:v 6 -vf "
               "geq=lum=50+150*mod(Y\\,2):cb=128:cr=128,setfield=tff "
               "-pix_fmt yuv420p -c:v ffv1 in.mkv")
        rows = tool(*"gst-launch-1.0 -q vloopclipsrc location=in.mkv "
                    "max-height=48 ! fdsink".split())[:32 * 48:32]
        self.assertEqual(list(rows), [50, 200] * 24)

    def test_repeat(self):
        self.vloop(pattern("in.y4m"), "one.y4m")
        result = self.json("in.y4m", "three.y4m", "--repeat", "3")
        self.assertEqual(frames("three.y4m"), 3 * frames("one.y4m"))
        self.assertEqual((result["n_passes"], result["n_frames"]),
                         (3, len(frames("three.y4m"))))

    def test_a_generous_limit_changes_nothing(self):
        self.vloop(pattern("in.y4m"), "free.y4m")
        self.vloop("in.y4m", "out.y4m", "--max-file-size", "1G")
        self.assertEqual(frames("out.y4m"), frames("free.y4m"))

    def test_a_limit_that_cannot_be_met(self):
        self.refuses([pattern("in.y4m"), "out.mp4", "--max-file-size", "300"],
                     "out.mp4", "Even at 32x24", "--max-file-size")

    def test_wrong_values(self):
        for option, values in {
                "--size": ("", "x", "0", "1x1", "9000", "2x2x2", "-4"),
                "--repeat": ("0", "1.5", "10001"),
                "--max-file-size": ("0", "big"),
                "--background": ("red", "12345", "0x1234"),
                "--hdr": ("yes",)}.items():
            for value in values:
                self.refuses(["in.y4m", "out.mp4", f"{option}={value}"],
                             f'{option} cannot be "{value}"', status=2)
        self.refuses(["in.y4m", "out.gif", "--hdr", "keep"], "cannot hold HDR",
                     status=2)


if __name__ == "__main__":
    main()
