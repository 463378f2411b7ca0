# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the written files hold."""

import os
from pathlib import Path

from harness import (EXTENSIONS, LOSSLESS, UNCHANGED, Case, difference,
                     environment, ffmpeg, frames, main, pattern, probe, scene,
                     tool, wrap_step)

CODECS = {"webm": "vp9", "y4m": "rawvideo"}


class Formats(Case):
    def test_codec_rate_aspect_and_pixels(self):
        pattern("in.mp4", f"{LOSSLESS} -vf setsar=4/3", "96x48", "24000/1001")
        first = frames("in.mp4")[0]
        for extension in EXTENSIONS:
            with self.subTest(extension):
                name = f"out.{extension.upper()}"
                result = self.json("in.mp4", name, *UNCHANGED)
                stream = probe(name)
                for key, value in {
                        "codec_name": CODECS.get(extension, "h264"),
                        "pix_fmt": "yuv420p", "r_frame_rate": "24000/1001",
                        "sample_aspect_ratio": "4:3",
                        "nb_read_frames": str(result["n_frames"])}.items():
                    self.assertEqual(stream[key], value)
                self.assertLess(difference(frames(name)[0], first), 1)

    def test_mp4_starts_fast_and_has_an_exact_length(self):
        pattern("in.y4m", rate="2997/125")
        for name in ("out.mp4", "out.mov"):
            n_frames = self.json("in.y4m", name)["n_frames"]
            data, stream = Path(name).read_bytes(), probe(name)
            self.assertLess(data.index(b"moov"), data.index(b"mdat"))
            self.assertEqual(stream["avg_frame_rate"], "2997/125")
            self.assertAlmostEqual(float(stream["duration"]),
                                   n_frames * 125 / 2997, places=5)

    def test_colorimetry(self):
        # Not what would be guessed from so small a frame.
        for levels in ("tv", "pc"):
            pattern("in.mp4", f"{LOSSLESS} -colorspace bt709 -color_trc bt709 "
                              f"-color_primaries bt709 -color_range {levels}")
            for name in ("out.mp4", "out.mkv", "out.webm"):
                with self.subTest(levels=levels, name=name):
                    self.vloop("in.mp4", name, "--force", *UNCHANGED)
                    stream = probe(name)
                    self.assertEqual(stream["color_range"], levels)
                    for key in ("space", "transfer", "primaries"):
                        self.assertEqual(stream[f"color_{key}"], "bt709")
                    self.assertLess(
                        difference(frames(name)[0], frames("in.mp4")[0]), 1)

    def test_colorimetry_that_only_the_container_has(self):
        pattern("bare.mp4", LOSSLESS)
        ffmpeg("-i bare.mp4 -c copy -colorspace bt709 -color_trc bt709 "
               "-color_primaries bt709 in.mp4")
        self.vloop("in.mp4", "out.mp4")
        self.assertEqual(probe("out.mp4")["color_space"], "bt709")

    def test_odd_sizes(self):
        pattern("in.y4m", size="67x45")
        for name, width, height in (("out.mp4", 66, 44), ("out.webm", 67, 45)):
            result = self.json("in.y4m", name, *UNCHANGED)
            for stream in (result, probe(name)):
                self.assertEqual((stream["width"], stream["height"]),
                                 (width, height))
            expected = frames("in.y4m", f"crop={width}:{height}:0:0:exact=1")
            self.assertLess(difference(frames(name)[0], expected[0]), 1)

    def test_frames_too_small_for_a_container(self):
        pattern("in.y4m", size="14x64")
        for name in ("out.mp4", "out.mov", "out.mkv", "out.webm"):
            self.refuses(["in.y4m", name], name, "14x64", "16", "--size")
            self.assertEqual(
                self.json("in.y4m", name, "--size", "16x")["width"], 16)

    def test_y4m_with_padded_rows(self):
        for size in ("854x16", "427x17"):
            clip = frames(pattern("in.y4m", size=size))
            self.vloop("in.y4m", "out.y4m", "--force", *UNCHANGED)
            self.assertEqual(frames("out.y4m"), clip + clip[-2:0:-1])

    def test_encoding_adds_no_pulse(self):
        scene("in.y4m", "scene=two-periods")
        self.vloop("in.y4m", "out.y4m")
        plain = wrap_step(frames("out.y4m", "extractplanes=y"))
        for name in ("out.mp4", "out.webm"):
            self.vloop("in.y4m", name)
            flags = tool("ffprobe", "-v", "error", "-show_entries",
                         "packet=flags", "-of", "csv", name)
            self.assertEqual(flags.count(b"K"), 1)

            clean, coded = frames("out.y4m"), frames(name)
            errors = [difference(clean[n], coded[n]) for n in (0, 15, -1)]
            self.assertLess(max(errors[0], errors[2]), 0.6 * errors[1], name)
            self.assertLess(wrap_step(frames(name, "extractplanes=y")),
                            1.1 * plain, name)

    def test_missing_encoder(self):
        Path("in.mp4").write_text("not a video\n")
        env = environment(LD_PRELOAD=os.environ["VLOOP_NO_ENCODERS"])
        self.refuses(["in.mp4", "out.y4m", "--also", "out.mp4"],
                     '"libx264" is missing', status=2, env=env)


if __name__ == "__main__":
    main()
