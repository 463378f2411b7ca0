# SPDX-License-Identifier: LGPL-2.1-or-later
"""Animated images: timing, palette and still areas."""

import random
from pathlib import Path

from harness import (UNCHANGED, Case, difference, ffmpeg, main, pattern, scene,
                     wrap_step)
from pictures import ANIMATIONS, read, read_webp


def walk_gif(path):
    """Each frame's delay in ms, and whether any has a palette of its own."""
    data = Path(path).read_bytes()
    at = 13 + (6 << (data[10] & 7))
    delays, has_local_palette = [], False
    while data[at:at + 1] != b";":
        if data[at:at + 2] == b"!\xf9":
            delays.append(10 * int.from_bytes(data[at + 4:at + 6], "little"))
        if data[at:at + 1] == b",":
            has_local_palette |= data[at + 9] >= 0x80
            at += 9
        at += 2
        while data[at]:
            at += data[at] + 1
        at += 1
    return delays, has_local_palette


def get_delays(path):
    if path.endswith(".gif"):
        return walk_gif(path)[0]
    ends = read_webp(path)[1]
    return [b - a for a, b in zip([0] + ends, ends)]


class Animations(Case):
    def need(self, extension):
        self.require_features(extension)

    def test_delays_are_playable_and_add_up(self):
        self.need("gif")
        for rate in ("30000/1001", "50", "60", "240"):
            pattern("in.y4m", rate=rate, frames=30)
            for extension in {"gif", "webp"} & set(ANIMATIONS):
                with self.subTest(rate=rate, extension=extension):
                    name = f"out.{extension}"
                    result = self.json("in.y4m", name, "-f", *UNCHANGED)
                    delays = get_delays(name)
                    self.assertGreaterEqual(min(delays), 20)
                    self.assertAlmostEqual(
                        sum(delays), 1000 * result["duration"],
                        delta=5 if extension == "gif" else 0.5)
                    if rate != "240":
                        self.assertEqual(result["n_frames"],
                                         29 if rate == "60" else 58)

    def test_gif_has_one_good_palette_and_loops_for_ever(self):
        self.need("gif")
        clip = read(pattern("in.mov", "-c:v png -pix_fmt rgb24", "67x45"))
        self.vloop("in.mov", "out.gif", *UNCHANGED)
        self.assertFalse(walk_gif("out.gif")[1])
        self.assertIn(b"NETSCAPE2.0\3\1\0\0", Path("out.gif").read_bytes())
        for given, written in zip(clip, read("out.gif")):
            self.assertLess(difference(given.data, written.data), 1)

    def test_white_stays_white(self):
        self.need("gif")
        ffmpeg("-f lavfi -i color=white:s=16x16 -frames:v 3 in.y4m")
        for extension in ANIMATIONS:
            self.vloop("in.y4m", f"out.{extension}")
            self.assertEqual(set(read(f"out.{extension}")[0].data), {255})

    def test_still_areas_of_a_gif_do_not_shimmer(self):
        self.need("gif")
        # Wild colours above; below, a gradient under a camera's noise.
        dice = random.Random(1)
        Path("in.yuv").write_bytes(b"".join(
            dice.randbytes(64 * 24)
            + bytes(40 + 2 * x + y + dice.randrange(3)
                    for y in range(24) for x in range(64))
            + (dice.randbytes(32 * 10) + b"\x70" * 32 * 14) * 2
            for _ in range(10)))
        ffmpeg("-f rawvideo -s 64x48 -i in.yuv in.y4m")
        self.vloop("in.y4m", "out.gif", *UNCHANGED)

        half = 4 * 64 * 24
        pictures = read("out.gif")
        self.assertEqual(len({p.data[half:] for p in pictures}), 1)
        self.assertEqual(len({p.data[:half] for p in pictures}), 10)

    def test_a_lossy_gif_rests_during_a_pause(self):
        self.need("gif")
        self.vloop(scene("in.y4m", "scene=lake"), "out.gif", "--length", "1s",
                   "--pause", "2s", "--quality", "50")
        delays = get_delays("out.gif")
        self.assertAlmostEqual(sum(delays), 3000, delta=5)
        self.assertGreater(delays[0] + delays[-1], 1400)

    def test_webp_loops_for_ever(self):
        self.need("webp")
        clip = read(pattern("in.y4m", size="67x45"))
        self.vloop("in.y4m", "out.webp", *UNCHANGED)
        pictures, _, loop_count = read_webp("out.webp")
        self.assertEqual(loop_count, 0)
        self.assertLess(difference(clip[0].data, pictures[0].data), 10)

    def test_each_has_the_frames_and_the_join(self):
        scene("in.y4m", "scene=two-periods", size=(96, 64))
        self.vloop("in.y4m", "clean.y4m",
                   *(f"--also=out.{extension}" for extension in ANIMATIONS))
        clean = [picture.data for picture in read("clean.y4m")]
        for extension in ANIMATIONS:
            with self.subTest(extension):
                coded = [picture.data for picture in read(f"out.{extension}")]
                self.assertEqual(len(coded), len(clean))
                self.assertLess(max(map(difference, clean, coded)), 4)
                self.assertLess(wrap_step(coded), 1.1 * wrap_step(clean))

    def test_pixels_become_square(self):
        self.need("gif")
        pattern("in.y4m", "-vf setsar=3/2")
        for extension in ANIMATIONS:
            self.vloop("in.y4m", f"out.{extension}")
            self.assertEqual(read(f"out.{extension}")[0].size, (96, 48))

    def test_formats_that_were_built_out_say_so(self):
        missing = {"gif", "webp", "avif"} - set(ANIMATIONS)
        if not missing:
            self.skipTest("built with all formats")
        for extension in missing:
            self.refuses([pattern("in.y4m"), f"out.{extension}"],
                         "Build it again", status=2)


if __name__ == "__main__":
    main()
