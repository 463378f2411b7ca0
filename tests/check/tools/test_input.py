# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is read, and what is refused."""

import json
import os
import struct
import unittest
from pathlib import Path

from harness import (LOSSLESS, UNCHANGED, Case, difference, ffmpeg, frames,
                     main, pattern, probe, tool)

CONTAINERS = {
    "fast.mp4": f"{LOSSLESS} -movflags faststart",
    "fast.mov": f"{LOSSLESS} -movflags faststart",
    "slow.mp4": LOSSLESS,
    "fragments.mp4": f"{LOSSLESS} -g 4 -movflags frag_keyframe+empty_moov",
    "in.mkv": LOSSLESS,
    "live.mkv": f"{LOSSLESS} -live 1",
    "in.webm": "-deadline realtime",
    "in.avi": "-c:v mjpeg -strict unofficial",
    "in.y4m": "",
}


class BadInput(Case):
    def refuses_input(self, name, *phrases, **options):
        Path("kept.mp4").write_text("earlier work")
        self.refuses([name, "kept.mp4", "--force"], f"vloop: {name}: ",
                     *phrases, **options)

    def test_missing(self):
        self.refuses_input("gon\xe9.mp4", "No such file")

    @unittest.skipIf(os.geteuid() == 0, "root may read anything")
    def test_unreadable(self):
        os.chmod(pattern("in.y4m"), 0)
        self.refuses_input("in.y4m", "Permission denied")

    def test_empty(self):
        Path("in.mp4").touch()
        self.refuses_input("in.mp4", "empty")

    def test_folder(self):
        os.mkdir("in.mp4")
        self.refuses_input("in.mp4", "folder")

    def test_not_video(self):
        for data in (b"plain words\n" * 50, bytes(5000), b"%PDF-1.4\n" * 50):
            Path("in.mp4").write_bytes(data)
            self.refuses_input("in.mp4", "not a video")

    def test_sound_only(self):
        for name in ("in.m4a", "in.wav", "in.mka", "in.flac"):
            ffmpeg("-f lavfi -i sine=d=0.3", name)
            self.refuses_input(name, "no video")

    def test_truncated(self):
        for name, options in CONTAINERS.items():
            with self.subTest(name):
                pattern(name, options, frames=31)
                os.truncate(name, os.path.getsize(name) * 2 // 3)
                self.refuses_input(name, "truncated")

    def test_no_frame_may_be_missing(self):
        for name in "fast.mp4", "fragments.mp4", "in.mkv", "in.avi":
            with self.subTest(name):
                pattern(name, CONTAINERS[name])
                last = json.loads(tool(
                    "ffprobe", "-v", "error", "-show_packets", "-of", "json",
                    name))["packets"][-1]
                os.truncate(name, int(last["pos"]) + int(last["size"]) - 1)
                self.refuses_input(name, "truncated")

    def test_damaged_header(self):
        Path("in.mp4").write_bytes(
            b"\0\0\0\x10ftypisom\0\0\0\0" + b"\0\0\0\x40free" + bytes(56))
        self.refuses_input("in.mp4", "damaged", "moov atom not found")

    def test_list_of_files_is_not_followed(self):
        Path("in.mp4").write_text(
            f"ffconcat version 1.0\nfile {pattern('a.y4m')}\n")
        self.refuses_input("in.mp4", "not a video")

    def test_frames_too_large(self):
        self.refuses_input(pattern("in.mp4", LOSSLESS, "8200x16", frames=2),
                           "8200x16", "8192")

    def test_missing_decoder(self):
        data = Path(pattern("in.avi", "-c:v ffv1")).read_bytes()
        Path("in.avi").write_bytes(data.replace(b"FFV1", b"Qq42"))
        self.refuses_input("in.avi", 'no decoder for the codec "Qq42"')


class GoodInput(Case):
    def assert_reads(self, name, n_frames=12, **options):
        result = self.json(name, "out.y4m", "--force", *UNCHANGED, **options)
        self.assertEqual(result["n_clip_frames"], n_frames)
        return result

    def test_whole_files_and_trailing_bytes(self):
        for name, options in CONTAINERS.items():
            with self.subTest(name):
                self.assert_reads(pattern(name, options))
                with open(name, "ab") as file:
                    file.write(b"a camera's own notes")
                self.assert_reads(name)

    def test_files_written_to_a_pipe(self):
        for muxer in ("matroska", "avi"):
            Path("in").write_bytes(ffmpeg(
                f"-i {pattern('in.y4m')} {LOSSLESS} -f {muxer} -"))
            self.assert_reads("in")

    def test_pipe(self):
        for name in ("in.y4m", "in.mkv", "fast.mp4", "slow.mp4"):
            clip = Path(pattern(name, CONTAINERS[name])).read_bytes()
            self.assert_reads("/dev/stdin", feed=clip)

    def test_y4m_with_a_long_header(self):
        pattern("in.y4m", "-color_range pc", "640x360", "30000/1001")
        self.assert_reads("in.y4m")
        self.assertEqual(probe("out.y4m")["color_range"], "pc")
        self.assertIn(frames("out.y4m")[0], frames("in.y4m"))

    def test_size_is_overstated_with_no_frame_missing(self):
        # Where the size is from a mark, and how it is stored.
        for name, mark, offset, layout in (
                ("fast.mp4", b"mdat", -4, ">I"),
                ("slow.mp4", b"moov", -4, ">I"),
                ("in.mkv", b"\x18\x53\x80\x67", 4, ">Q"),
                ("in.avi", b"RIFF", 4, "<I")):
            with self.subTest(name):
                data = bytearray(
                    Path(pattern(name, CONTAINERS[name])).read_bytes())
                at = data.index(mark) + offset
                size, = struct.unpack_from(layout, data, at)
                struct.pack_into(layout, data, at, size + 8)
                Path(name).write_bytes(data)
                self.assert_reads(name)

    def test_damaged_frame_is_left_out(self):
        pattern("in.mov", "-c:v png -pix_fmt rgb24")
        parts = Path("in.mov").read_bytes().split(b"IHDR")
        Path("in.mov").write_bytes(
            b"IHDR".join(parts[:6]) + b"XXXX" + b"IHDR".join(parts[6:]))
        warning, = self.assert_reads("in.mov", 11)["warnings"]
        self.assertIn("in.mov: Damaged frames are left out", warning)

    def test_video_is_a_small_part_of_the_file(self):
        ffmpeg(f"-i {pattern('in.y4m')} -f lavfi -i sine=r=8000:d=30 "
               f"{LOSSLESS} song.mp4")
        ffmpeg(f"-i in.y4m {LOSSLESS} -output_ts_offset 20 late.mp4")
        for name in "song.mp4", "late.mp4":
            self.assertEqual(self.assert_reads(name)["clip_start"], 0)

    def test_streams_that_were_joined(self):
        part = Path(pattern("in.ts", LOSSLESS, frames=30)).read_bytes()
        Path("in.ts").write_bytes(part * 2)
        result = self.json("in.ts", "out.y4m", "--no-trim", *UNCHANGED)
        self.assertEqual(result["clip_duration"], 2)
        self.assertEqual(self.json("in.ts", "out.y4m", "-f", "--no-trim",
                                   "--start", "1.5")["n_clip_frames"], 15)

        ffmpeg("-i in.ts -frames:v 30 -c copy -output_ts_offset 100 late.ts")
        Path("in.ts").write_bytes(part + Path("late.ts").read_bytes())
        result = self.json("in.ts", "out.y4m", "-f", "--no-trim", *UNCHANGED)
        self.assertEqual(result["clip_duration"], 2)

    def test_pause_in_recording_takes_up_none_of_the_window(self):
        ffmpeg("-f lavfi -i testsrc2=s=64x48:r=10:d=28 -vsync vfr -vf",
               "select='lt(t,4)+gte(t,24)'", *LOSSLESS.split(), "in.mp4")
        result = self.json("in.mp4", "out.y4m", "--subjects=off", *UNCHANGED)
        self.assertGreater(result["n_clip_frames"], 75)

    def test_fragments_whose_first_frame_is_long(self):
        ffmpeg(f"-i {pattern('in.y4m', frames=90)} -f lavfi -i sine=d=3 "
               f"{LOSSLESS} -movflags frag_keyframe+empty_moov in.mp4")
        self.assertEqual(self.assert_reads("in.mp4", 90)["framerate"],
                         {"numerator": 30, "denominator": 1})

    def test_many_channels(self):
        Path("noise").write_bytes(bytes(range(251)) * 4000)
        ffmpeg(f"-i {pattern('in.y4m', frames=30)} -f s16le -ar 48000 -ac 10 "
               f"-i noise {LOSSLESS} -c:a copy in.mov")
        self.assertTrue(self.json("in.mov", "out.mkv")["has_sound"])

    def test_stated_rate_is_wrong(self):
        data = Path(pattern("in.mkv", "-c:v ffv1", frames=90)).read_bytes()
        # Matroska's DefaultDuration.
        at = data.index(b"\x23\xe3\x83\x84") + 4
        for rate in 1000, 120, 31, 10:
            Path("in.mkv").write_bytes(
                data[:at] + struct.pack(">I", 10**9 // rate) + data[at + 4:])
            self.assertEqual(self.assert_reads("in.mkv", 90)["framerate"],
                             {"numerator": 30, "denominator": 1})

    def test_y4m_keeps_its_chroma_siting(self):
        for site in "left", "center", "topleft":
            self.assert_reads(
                pattern("in.y4m", f"-chroma_sample_location {site}"))
            self.assertEqual(probe("out.y4m")["chroma_location"], site)

    def test_rotation_is_applied_once(self):
        pattern("flat.mp4", LOSSLESS)
        # The option moved in FFmpeg 6.
        turn = ("-display_rotation {} -i flat.mp4"
                if b"-display_rotation" in ffmpeg("-h long")
                else "-i flat.mp4 -metadata:s rotate={}")
        for angle in (90, 180, 270):
            ffmpeg(turn.format(angle), "-c", "copy", "in.mp4")
            self.vloop("in.mp4", "out.mp4", "--force", *UNCHANGED)
            stream = probe("out.mp4")
            self.assertEqual(stream["width"], 64 if angle == 180 else 48)
            self.assertNotIn("side_data_list", stream)
            self.assertLess(
                difference(frames("out.mp4")[0], frames("in.mp4")[0]), 2)

    def test_frames_are_not_copied_on_the_way(self):
        pattern("in.mkv", LOSSLESS)
        _, log = self.vloop(*"vloopclipsrc location=in.mkv ! vloopsolve "
                            "loop-count=1 ! fakesink".split(),
                            program="gst-launch-1.0",
                            env={**os.environ, "GST_DEBUG": "basetransform:5"})
        self.assertIn("element is in passthrough", log)
        self.assertNotIn("doing non-inplace transform", log)

    def test_other_pixel_formats(self):
        for layout in ("yuv444p", "yuv420p10le"):
            self.assert_reads(
                pattern("in.mkv", f"{LOSSLESS} -pix_fmt {layout}"))
            expected = frames("in.mkv", "format=yuv420p")[0]
            self.assertLess(difference(frames("out.y4m")[0], expected), 4)

    def test_one_frame(self):
        pattern("in.y4m", frames=1)
        for name in ("out.mp4", "out.webm"):
            _, err = self.vloop("in.y4m", name)
            self.assertRegex(err, "warning: in.y4m: .*only one frame")
            self.assertEqual(probe(name)["nb_read_frames"], "1")


if __name__ == "__main__":
    main()
