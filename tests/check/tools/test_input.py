# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is read, and what is refused."""

import os
import unittest
from pathlib import Path

from harness import (LOSSLESS, UNCHANGED, Case, difference, environment,
                     ffmpeg, frames, main, pattern, probe)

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

    def test_demuxer_that_fails_at_once(self):
        """Its error races with the plugging of the demuxer."""
        Path("in.mp4").write_bytes(
            b"\0\0\0\x10ftypisom\0\0\0\0" + b"\0\0\0\x40free" + bytes(56))
        for _ in range(20):
            self.refuses_input("in.mp4", "no playable streams")

    def test_frames_too_large(self):
        self.refuses_input(pattern("in.mp4", LOSSLESS, "8200x16", frames=2),
                           "8200x16", "8192")

    def test_missing_decoder(self):
        env = environment(
            GST_PLUGIN_FEATURE_RANK="vp9dec:0,avdec_vp9:0,vavp9dec:0,"
                                    "vaapivp9dec:0,nvvp9dec:0")
        pattern("in.webm", "-deadline realtime")
        ffmpeg("-i in.webm -f lavfi -i sine=d=0.4 -c:v copy sound.mkv")
        for name in ("in.webm", "sound.mkv"):
            self.refuses_input(name, "missing", "VP9 decoder", env=env)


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
        for name in ("in.y4m", "in.mkv", "fast.mp4"):
            clip = Path(pattern(name, CONTAINERS[name])).read_bytes()
            self.assert_reads("/dev/stdin", feed=clip)

    def test_y4m_with_a_long_header(self):
        pattern("in.y4m", "-color_range pc", "640x360", "30000/1001")
        self.assert_reads("in.y4m")
        self.assertEqual(probe("out.y4m")["color_range"], "pc")
        self.assertIn(frames("out.y4m")[0], frames("in.y4m"))

    def test_only_the_first_video_stream_is_decoded(self):
        ffmpeg(f"-f lavfi -i sine=d=3 -i {pattern('a.y4m', frames=90)} "
               f"-i {pattern('b.y4m', size='96x64')} -map 0 -map 1 -map 2 "
               f"-c:a flac {LOSSLESS} -c:v:1 mjpeg -strict unofficial in.mkv")
        _, log = self.vloop("in.mkv", "out.y4m", "--capture-duration", "1",
                            env=environment(GST_DEBUG="GST_ELEMENT_FACTORY:4"))
        self.assertEqual(probe("out.y4m")["width"], 64)
        self.assertIn("h264", log)
        self.assertNotRegex(log, "flac|jpeg")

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
        _, log = self.vloop(pattern("in.mkv", LOSSLESS), "out.mp4",
                            env=environment(GST_DEBUG="basetransform:5"))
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
