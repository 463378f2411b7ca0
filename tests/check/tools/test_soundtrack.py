# SPDX-License-Identifier: LGPL-2.1-or-later
"""The sound in the written files."""

import array
import json
import math
import os
import re
import struct
from pathlib import Path

from harness import LOSSLESS, Case, ffmpeg, main, tool

CODECS = {"mp4": "aac", "mov": "aac", "mkv": "flac", "webm": "opus"}


def clip(sound="sine=f=437:r=44100", options=""):
    ffmpeg(f"-f lavfi -i testsrc=s=64x48:r=30000/1001 -f lavfi -i {sound} "
           f"-t 1.5 -pix_fmt yuv420p {LOSSLESS} -c:a flac {options} in.mkv")
    return "in.mkv"


def tracks(path):
    return json.loads(tool("ffprobe", "-v", "error", "-select_streams", "a",
                           "-show_streams", "-of", "json", path))["streams"]


def samples(path, filters="anull"):
    return array.array("f", ffmpeg(
        "-i", path, "-af", filters, *"-ac 1 -ar 48000 -f f32le -".split()))


def loudness(values):
    return math.sqrt(sum(x * x for x in values) / len(values))


class Soundtrack(Case):
    def test_sound_fills_the_picture_from_start_to_end(self):
        usual = loudness(samples(clip()))
        for extension, codec in CODECS.items():
            with self.subTest(extension):
                name = f"out.{extension}"
                result = self.json("in.mkv", name, "--repeat", "3")
                track, = tracks(name)
                self.assertTrue(result["has_sound"])
                self.assertEqual(track["codec_name"], codec)

                # FFmpeg counts in the 6.5 ms of Opus's priming.
                self.assertAlmostEqual(float(track["start_time"]),
                                       -0.0065 * (codec == "opus"),
                                       delta=0.001)

                heard, length = samples(name), result["duration"] * 48000
                if codec == "aac":
                    # FFmpeg decodes the padding, but believes the edit list.
                    self.assertAlmostEqual(float(track["duration"]),
                                           result["duration"], delta=0.001)
                else:
                    self.assertAlmostEqual(len(heard), length, delta=48)
                # Priming that was left in would be silence at the start.
                for start in (0, int(length) - 480):
                    self.assertGreater(loudness(heard[start:start + 440]),
                                       0.8 * usual)

    def test_aac_has_an_edit_list_and_a_roll_group(self):
        for name in ("out.mp4", "out.mov"):
            self.vloop(clip(), name)
            data = Path(name).read_bytes()
            self.assertRegex(data, rb"(?s)sgpd....roll.{8}\xff\xff")
            self.assertRegex(data, rb"(?s)sbgp....roll")
            picture, sound = (
                struct.unpack(">III", edits)
                for edits in re.findall(rb"(?s)elst\0{4}(.{12})", data))
            self.assertEqual(sound, (1, picture[1], 1024))

    def test_surround_keeps_its_channels_in_place(self):
        clip("sine=f=437:r=48000", "-af pan=5.1(side)|FC=c0")
        for extension in ("mp4", "mkv", "webm"):
            with self.subTest(extension):
                name = f"out.{extension}"
                self.vloop("in.mkv", name)
                self.assertEqual(tracks(name)[0]["channels"], 6)
                centre, left = (loudness(samples(name, f"pan=mono|c0={c}"))
                                for c in ("FC", "FL"))
                self.assertGreater(centre, 0.05)
                self.assertLess(left, 0.005)

    def test_unusual_layouts(self):
        for layout, counts in (("2.1", (3, 3, 3)), ("7.1", (6, 8, 8)),
                               ("hexadecagonal", (2, 2, 2))):
            clip(options=f"-af pan={layout}|c0=c0|c1=c0 -c:a pcm_s16le")
            for extension, count in zip(("mp4", "mkv", "webm"), counts):
                with self.subTest(layout=layout, extension=extension):
                    name = f"out.{extension}"
                    self.vloop("in.mkv", name, "-f")
                    self.assertEqual(tracks(name)[0]["channels"], count)
                    self.assertGreater(loudness(samples(name)), 0.005)

    def test_a_very_short_track(self):
        self.vloop(clip(options="-t 0.1"), "out.mkv", "--length", "0.07")
        self.assertAlmostEqual(len(samples("out.mkv")), 3203, delta=2)

    def test_odd_rates_keep_their_pitch(self):
        clip("sine=f=437:r=7001")
        for extension in ("mp4", "mkv", "webm"):
            with self.subTest(extension):
                self.vloop("in.mkv", f"out.{extension}", "--repeat", "4")
                heard = samples(f"out.{extension}")[:48000]
                rises = sum(a < 0 <= b for a, b in zip(heard, heard[1:]))
                self.assertAlmostEqual(rises, 437, delta=5)

    def test_no_track_without_sound(self):
        self.assertFalse(
            self.json(clip(), "muted.mp4", "--no-audio")["has_sound"])
        self.assertEqual(tracks("muted.mp4"), [])
        for extension in CODECS:
            self.vloop("muted.mp4", f"out.{extension}")
            self.assertEqual(tracks(f"out.{extension}"), [])
        self.assertFalse(self.json("in.mkv", "out.y4m")["has_sound"])

    def test_sound_survives_the_search_for_a_file_size(self):
        limit = self.json(clip(), "out.mp4", "--repeat", "4")["n_bytes"] // 2
        result = self.json("in.mkv", "out.mp4", "-f", "--repeat", "4",
                           "--max-file-size", str(limit))
        self.assertLessEqual(os.path.getsize("out.mp4"), limit)
        self.assertAlmostEqual(len(samples("out.mp4")) / 48000,
                               result["duration"], delta=0.03)


if __name__ == "__main__":
    main()
