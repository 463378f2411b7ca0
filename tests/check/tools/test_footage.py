# SPDX-License-Identifier: LGPL-2.1-or-later
"""Footage as cameras and editors leave it comes out right."""

import array
from pathlib import Path

from harness import (LOSSLESS, Reading, difference, environment, ffmpeg,
                     frames, main, pattern, probe, tool)

# Fixed hills above, and ripples that do not repeat below.
LAKE = ("110+40*sin(X/7+2*sin(Y/9))+20*sin(Y/4+X/23)"
        "+gt(Y\\,48)*25*sin(X/3+T*(5+3*sin(Y)))")


def lake(path, filters="null", seconds=3, rate=30, luma=LAKE, options=""):
    ffmpeg("-f lavfi -i", f"nullsrc=s=96x72:r={rate}:d={seconds},"
           f"format=yuv420p,geq=cb=128:cr=128:lum={luma},{filters}",
           *f"{LOSSLESS} {options}".split(), path)
    return path


def numbered(path, rate, count, filters="null", options=""):
    """Frame N is flat, and N + 16 bright."""
    return lake(path, f"trim=end_frame={count},{filters}", count / rate + 1,
                rate, "16+N", options)


def levels(path):
    return [frame[0] - 16 for frame in frames(path)]


class Formats(Reading):
    def test_pixel_formats(self):
        for layout, codec in (
                ("yuv422p", "libx264 -qp 0"), ("yuv444p", "libx264 -qp 0"),
                ("gray", "png"), ("rgb24", "png"), ("gbrp", "libx264rgb"),
                ("yuv422p10le", "prores"), ("yuv420p10le", "libx264 -qp 0"),
                ("yuvj420p", "libx264 -qp 0"), ("yuvj422p", "mjpeg -q:v 1")):
            with self.subTest(layout):
                pattern("in.mov", f"-c:v {codec} -pix_fmt {layout}")
                result = self.read("in.mov", out="out.mp4")
                self.assertEqual(result["n_clip_frames"], 12)
                self.assert_looks_like("in.mov", out="out.mp4")

    def test_odd_size(self):
        pattern("in.webm", "-lossless 1 -deadline realtime", "67x49")
        self.read("in.webm")
        self.assertEqual(frames("out.y4m")[0], frames("in.webm")[0])

    def test_alpha(self):
        for codec in ("libvpx", "libvpx-vp9"):
            with self.subTest(codec):
                pattern("in.webm", "-vf format=yuva420p,geq=lum=p(X\\,Y):"
                        "a=255*gt(X\\,31) -pix_fmt yuva420p -auto-alt-ref 0 "
                        f"-c:v {codec} -deadline realtime")
                self.read("in.webm", out="out.mkv")
                alpha = ffmpeg("-i out.mkv -vf alphaextract "
                               "-frames:v 1 -pix_fmt gray -f rawvideo -")
                self.assertLess(alpha[64 * 20 + 8], 8)
                self.assertGreater(alpha[64 * 20 + 56], 247)

    def test_hdr_is_kept(self):
        pattern("in.mp4", f"{LOSSLESS} -pix_fmt yuv420p10le -colorspace "
                "bt2020nc -color_primaries bt2020 -color_trc arib-std-b67",
                "128x96")
        self.read("in.mp4", "--hdr", "keep", out="out.mkv")
        stream = probe("out.mkv")
        self.assertEqual(stream["color_transfer"], "arib-std-b67")
        self.assertEqual(stream["pix_fmt"], "yuv420p10le")

    def test_size_changes_in_mid_stream(self):
        Path("in.h264").write_bytes(b"".join(
            Path(pattern("part.h264", LOSSLESS, size)).read_bytes()
            for size in ("64x48", "128x96")))
        ffmpeg("-r 30 -i in.h264 -c copy in.ts")
        result = self.read("in.ts", "--no-trim")
        self.assertEqual((result["width"], result["n_clip_frames"]), (64, 24))
        video = frames("out.y4m")
        self.assertLess(difference(video[12], video[0]), 15)

    def test_interlacing(self):
        def combing(frame):
            rows = [frame[96 * y:96 * (y + 1)] for y in range(72)]
            return sum(map(difference, rows, rows[1:])) / 71

        for name, options in (("flagged.ts", "-c:v mpeg2video -q:v 1 "
                               "-flags +ilme+ildct -top 1"),
                              ("unflagged.mkv", "-field_order progressive")):
            with self.subTest(name):
                lake(name, "tinterlace=interleave_top,setfield=prog", 2, 60,
                     "128+90*sin((X+3*N)/6)*gt(X\\,16)", options)
                self.assertGreater(combing(frames(name)[5]), 15)
                self.read(name, "--stabilize", "off")
                self.assertLess(combing(frames("out.y4m")[5]), 4)


class Rates(Reading):
    def test_variable_rate(self):
        numbered("in.mkv", 30, 60, "select=lt(n\\,20)+gt(n\\,29)+mod(n\\,2)",
                 "-vsync vfr")
        result = self.read("in.mkv", "--no-trim", "--no-equalize")
        rate = result["framerate"]
        step = 30 * rate["denominator"] / rate["numerator"]
        self.assertAlmostEqual(result["n_clip_frames"] * step, 60, delta=1.5)
        for n, level in enumerate(levels("out.y4m")[:result["n_clip_frames"]]):
            self.assertAlmostEqual(level, n * step, delta=1.5)

    def test_gif_delays(self):
        ffmpeg(f"-i {numbered('in.mkv', 10, 12)} -vsync vfr -vf",
               "select=not(between(n\\,4\\,6)),lutyuv=y=16+(val-16)*16,"
               "format=gray", "in.gif")
        result = self.read("in.gif", "--no-trim", "--no-equalize")
        self.assert_rate(result, 10)
        shown = [round(level / 16) for level in levels("out.y4m")[:12]]
        self.assertEqual(shown[:4] + shown[7:], [0, 1, 2, 3, 7, 8, 9, 10, 11])

    def test_rate_of_the_clock_is_not_believed(self):
        numbered("in.mkv", 30, 30)
        ffmpeg("-i in.mkv -c copy -bsf:v h264_metadata=tick_rate=60000 in.ts")
        result = self.read("in.ts", "--no-trim")
        self.assertEqual(result["n_clip_frames"], 30)
        self.assert_rate(result, 30)

    def test_high_rates(self):
        for rate in (120, 240):
            result = self.read(numbered("in.mp4", rate, rate // 2),
                               "--no-trim", "--no-equalize")
            self.assert_rate(result, 60)
            self.assertEqual(levels("out.y4m")[:30],
                             list(range(0, rate // 2, rate // 60)))

    def test_repeated_frames_are_dropped(self):
        result = self.json(lake("in.mkv", "fps=30", 4, 25), "out.y4m")
        self.assert_rate(result, 25)
        self.assertAlmostEqual(result["n_repeated_frames"], 20, delta=1)
        video = frames("out.y4m")
        self.assertEqual(len(set(video)), len(video))

    def test_repeated_frames_keep_their_beat_in_a_pipeline(self):
        lake("in.mkv", "fps=30", 4, 25)
        tool(*"gst-launch-1.0 -q filesrc location=in.mkv ! decodebin "
             "! vloopsolve loop-count=1 ! y4menc "
             "! filesink location=out.y4m".split())
        video = frames("out.y4m")
        repeats = [n for n in range(len(video)) if video[n] == video[n - 1]]
        self.assertAlmostEqual(len(repeats), len(video) / 6, delta=1)
        for before, after in zip(repeats, repeats[1:]):
            self.assertAlmostEqual(after - before, 6, delta=1)


class GoodPart(Reading):
    def assert_kept(self, name, first, count, *words, delta=0):
        result = self.read(name, *words)
        self.assertAlmostEqual(result["clip_start"] * 30, first,
                               delta=delta + 0.1)
        self.assertAlmostEqual(result["n_clip_frames"], count, delta=2 * delta)

    def test_clean_clip_is_whole(self):
        self.assert_kept(lake("in.mkv"), 0, 90)

    def test_black_frames(self):
        lake("in.mkv", "tpad=start=4:stop=2")
        self.assert_kept("in.mkv", 4, 90)
        self.assert_kept("in.mkv", 0, 96, "--no-trim")

    def test_fades(self):
        self.assert_kept(
            lake("in.mkv", "fade=in:0:12,fade=out:77:12"), 12, 66, delta=1)

    def test_cut(self):
        self.assert_kept(lake("in.mkv", "vflip=enable=lt(n\\,25)"), 25, 65)

    def test_jolt(self):
        lake("in.mkv", "crop=88:64:4+lt(n\\,8)*(2*mod(n\\,2)-1):4:exact=1")
        self.assert_kept("in.mkv", 8, 82, delta=1)

    def test_exposure_ramp(self):
        lake("in.mkv", luma=f"({LAKE})*min(0.6+N/30\\,1)")
        self.assert_kept("in.mkv", 12, 78, delta=1)

    def test_slow_change_of_exposure(self):
        lake("in.mkv", luma=f"({LAKE})*(0.85+N/600)")
        for words, low, high in (((), -3, 3), (("--no-equalize",), 12, 20)):
            result = self.read("in.mkv", *words)
            self.assertEqual(result["is_equalized"], not words)
            video = frames("out.y4m")
            rise = (sum(video[89][:4000]) - sum(video[0][:4000])) / 4000
            self.assertTrue(low < rise < high, rise)

    def test_loop_comes_back_as_it_is(self):
        luma = LAKE.replace("T*(5+3*sin(Y))", "2*PI*N/45")
        for count in (45, 46):
            lake("in.mkv", f"trim=end_frame={count}", luma=luma)
            result = self.json("in.mkv", "out.y4m", "--force")
            self.assertEqual(frames("out.y4m"), frames("in.mkv")[:45])
            for found in (result, self.json("analyze", "in.mkv")):
                self.assertTrue(found["is_already_loop"])
                self.assertAlmostEqual(found["clip_duration"], 1.5)

    def test_a_short_gif_that_loops_keeps_its_frames(self):
        for count in (2, 3, 5, 12, 20):
            with self.subTest(count):
                turn = f"2*PI*N/{count}"
                lake("in.gif", f"trim=end_frame={count}", rate=12.5,
                     luma=f"200-130*lt(hypot(X-48-30*cos({turn})\\,"
                     f"Y-36-20*sin({turn}))\\,7)", options="-c:v gif")
                result = self.json("in.gif", "out.y4m", "--force")
                self.assertTrue(result["is_already_loop"])
                given, made = (frames(name, "format=gray")
                               for name in ("in.gif", "out.y4m"))
                self.assertEqual(len(made), count)
                self.assertLess(max(map(difference, given, made)), 2)

    def test_a_long_pan_is_explained(self):
        """No point of the scene stays in view for the whole clip."""
        lake("in.mkv", luma="110+40*sin((X+2*N)/7+2*sin(Y/9))"
             "+30*sin(Y/4+(X+2*N)/23)")
        for words in ((), ("--stabilize", "off")):
            advice = self.json("analyze", "in.mkv", *words)["advice"]
            self.assertIn("camera-moves", [each["code"] for each in advice])

    def test_a_first_frame_that_is_a_little_late_is_no_window(self):
        lake("in.mkv", options="-output_ts_offset 0.007")
        self.assertNotIn("from", self.vloop("in.mkv", "out.y4m")[0])


class Sound(Reading):
    def test_any_length_and_interleaving(self):
        """Large frames, so that they overflow the decoder's queues."""
        pattern("video.y4m", size="320x240", frames=90)
        for name, seconds, options in (
                ("short.mkv", 1.5, "huffyuv"), ("long.mkv", 60, "huffyuv"),
                ("late.mov", 3, "v210 -chunk_duration 100000000"),
                ("late.avi", 3, "huffyuv -chunk_duration 100000000")):
            with self.subTest(name):
                ffmpeg(f"-i video.y4m -f lavfi -i sine=d={seconds} "
                       f"-c:a pcm_s16le -c:v {options}", name)
                result = self.json(name, "out.mkv", "--force", "--method=cut")
                self.assertTrue(result["has_sound"])
                sound = array.array("h", ffmpeg("-i out.mkv -ac 1 -f s16le -"))
                self.assertGreater(max(sound), 2000)

    def loop_with(self, wave, seconds):
        """The peaks of each 10 ms in three passes of a loop of one second."""
        lake("loop.mkv", seconds=1, luma="128+80*sin(2*PI*(X/48-N/30))")
        ffmpeg("-i loop.mkv -f lavfi -i",
               f"aevalsrc='{wave}':s=48000:d={seconds}",
               *"-c:v copy -c:a aac in.mp4".split())
        self.vloop("in.mp4", "out.mkv", "--force", "--repeat", "3")
        sound = array.array("h", ffmpeg("-i out.mkv -ac 1 -f s16le -"))
        return [max(sound[at:at + 480]) for at in range(0, 144000, 480)]

    def test_a_loop_has_its_sound_once_in_each_pass(self):
        for seconds in (0.7, 0.96, 1, 1.1):
            with self.subTest(seconds):
                peaks = self.loop_with(
                    "0.5*sin(2*PI*1000*t)*between(t,0.505,0.595)", seconds)
                self.assertEqual(
                    [at for at, peak in enumerate(peaks) if peak > 8000],
                    [at for at in range(300) if 50 <= at % 100 < 60])

    def test_a_loop_has_no_hole_in_its_sound(self):
        for seconds in (0.9, 0.97, 1, 1.01):
            with self.subTest(seconds):
                peaks = self.loop_with("0.5*sin(2*PI*437*t)", seconds)
                self.assertGreater(min(peaks[1:-1]), 13000)

    def test_a_file_needs_no_decoder_element(self):
        ffmpeg(f"-i {pattern('in.y4m')} -f lavfi -i sine=d=1 {LOSSLESS} "
               "-c:a flac in.mkv")
        result = self.read("in.mkv", out="out.mkv", env=environment(
            GST_PLUGIN_FEATURE_RANK="flacdec:0,avdec_flac:0"))
        self.assertTrue(result["has_sound"])

    def test_broken_sound_costs_only_the_sound(self):
        """Several times, as the error races with the start of the picture."""
        ffmpeg(f"-i {pattern('in.y4m')} -f lavfi -i sine=d=1 {LOSSLESS} "
               "-c:a flac -bsf:a noise=2 in.mkv")
        for _ in range(5):
            result = self.read("in.mkv", out="out.mkv")
            self.assertFalse(result["has_sound"])
            warning, = result["warnings"]
            self.assertIn(
                "in.mkv: The sound is left out. It cannot be decoded", warning)

    def test_a_scrap_of_sound_is_not_made_into_a_buzz(self):
        ffmpeg(f"-i {lake('in.mkv')} -f lavfi -i sine=d=0.05 -c:v copy "
               "-c:a pcm_s16le scrap.mkv")
        self.assertFalse(self.read("scrap.mkv", out="out.mkv")["has_sound"])


if __name__ == "__main__":
    main()
