# SPDX-License-Identifier: LGPL-2.1-or-later
"""Key frames, levels and stated bit rates of the written files."""

import json
import re
import struct
from pathlib import Path

from harness import (LOSSLESS, UNCHANGED, Case, difference, ffmpeg, frames,
                     main, pattern, probe, scene, tool)

HLG = ("-pix_fmt yuv420p10le -color_trc arib-std-b67 -colorspace bt2020nc "
       "-color_primaries bt2020")
# What each level_idc allows, in kbit/s.
LEVELS = {"h264": {11: 240, 12: 480, 13: 960, 20: 2500, 21: 5000, 30: 12500},
          "hevc": {30: 128, 60: 1500, 63: 3000, 90: 6000, 93: 10000}}


def packets(path, *options):
    return json.loads(tool(
        *"ffprobe -v error -of json -select_streams v -show_entries "
        "packet=flags,size,pts_time".split(), *options, path))["packets"]


def key_frames(path):
    return [n for n, packet in enumerate(packets(path))
            if "K" in packet["flags"]]


def peak_rate(path, rate):
    """In bit/s, over any second of the file as it loops."""
    sizes = [int(packet["size"]) for packet in packets(path)]
    return 8 * max(sum((2 * sizes)[n:n + rate]) for n in range(len(sizes)))


class KeyFrames(Case):
    def test_each_has_the_ramp(self):
        scene("in.y4m", "scene=two-periods", size=(96, 64))
        ffmpeg(f"-i in.y4m {LOSSLESS} {HLG} hlg.mp4")
        for clip, name in (("in.y4m", "out.mp4"), ("in.y4m", "out.webm"),
                           ("hlg.mp4", "out.mkv"), ("hlg.mp4", "hlg.webm")):
            with self.subTest(name):
                # Six passes of 118 frames.
                self.vloop(clip, name, *UNCHANGED, "--repeat", "6")
                self.assertEqual(key_frames(name), [0, 236, 472])

                luma = "extractplanes=y,format=gray"
                clean, coded = frames(clip, luma), frames(name, luma)
                clean = 6 * (clean + clean[-2:0:-1])
                usual = difference(clean[100], coded[100])
                for key in 236, 472:
                    for n in key - 1, key:
                        self.assertLess(difference(clean[n], coded[n]),
                                        0.7 * usual)
                    self.assertLess(
                        difference(coded[key - 1], coded[key]),
                        1.15 * difference(clean[key - 1], clean[key]))

    def test_they_go_by_time_and_can_be_sought(self):
        for rate, keys in (("5", [0, 44, 88]), ("25/2", [0, 66]), ("60", [0])):
            pattern("in.y4m", rate=rate)
            for name in ("out.mp4", "out.mov", "out.mkv", "out.webm"):
                with self.subTest(rate=rate, name=name):
                    self.vloop("in.y4m", name, "-f", *UNCHANGED, "--repeat=6")
                    self.assertEqual(key_frames(name), keys)
                    every = packets(name)
                    found = packets(name, "-read_intervals",
                                    f"{every[-1]['pts_time']}%+#1")
                    self.assertEqual(found[0], every[keys[-1]])

    def test_webm_has_a_cue_for_each(self):
        self.vloop(pattern("in.y4m", rate="5"), "out.webm", *UNCHANGED,
                   "--repeat=6")
        data = Path("out.webm").read_bytes()
        cues = data[data.rindex(b"\x1c\x53\xbb\x6b"):]
        for milliseconds in 8800, 17600:
            self.assertIn(b"\xb3\x82" + milliseconds.to_bytes(2, "big"), cues)


class Rates(Case):
    def test_the_level_is_the_lowest_that_allows_the_rate(self):
        for colours in "", HLG:
            for noise in 8, 60:
                pattern("in.mp4", f"{LOSSLESS} {colours} -vf noise=alls="
                        f"{noise}:allf=t", "160x96", frames=20)
                for name in "out.mp4", "out.mov", "out.mkv":
                    with self.subTest(colours=colours, noise=noise, name=name):
                        self.vloop("in.mp4", name, "-f", *UNCHANGED, "--hdr",
                                   "keep")
                        stream, peak = probe(name), peak_rate(name, 30)
                        self.assertEqual(stream["nb_read_frames"], "38")
                        self.assertEqual(stream["level"], min(
                            level for level, limit
                            in LEVELS[stream["codec_name"]].items()
                            if 1000 * limit >= peak))

    def test_mp4_states_its_bit_rates(self):
        pattern("in.mp4", f"{LOSSLESS} -vf noise=alls=8:allf=t", rate="5")
        self.vloop("in.mp4", "out.mp4", *UNCHANGED)
        peak, average = struct.unpack(">II", re.search(
            rb"(?s)btrt....(.{8})", Path("out.mp4").read_bytes())[1])
        self.assertAlmostEqual(peak / peak_rate("out.mp4", 5), 1, 2)
        self.assertAlmostEqual(
            average / int(probe("out.mp4")["bit_rate"]), 1, 2)
        self.assertGreater(peak, 1.2 * average)


if __name__ == "__main__":
    main()
