# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop check, on loops whose joins are known."""

import math
from pathlib import Path

from harness import Case, ffmpeg, frames, main, scene

PERIOD = 30


def waves(path, phases, rate=30):
    """Writes waves that roll across the top of a still picture."""
    def frame(phase):
        row = bytes(60 + 8 * abs((x + phase) % PERIOD - PERIOD // 2)
                    for x in range(64))
        return b"FRAME\n" + row * 16 + b"\x80" * (64 * 32 + 2 * 32 * 24)

    Path(path).write_bytes(b"YUV4MPEG2 W64 H48 F%d:1 Ip A1:1 C420jpeg\n" % rate
                           + b"".join(map(frame, phases)))
    return path


def dissolve(first, second):
    steps = len(first) + 1
    return [bytes(x + (y - x) * n // steps for x, y in zip(a, b))
            for n, (a, b) in enumerate(zip(first, second), 1)]


class Check(Case):
    def judge(self, phases, verdict, *options):
        result = self.json("check", waves("loop.y4m", phases), *options,
                           status=0 if verdict == "seamless" else 3)
        self.assertEqual(result["verdict"], verdict)
        return result

    def test_a_whole_period_is_seamless(self):
        result = self.judge(range(PERIOD), "seamless")
        self.assertAlmostEqual(result["jump"], 1, delta=0.05)
        self.assertAlmostEqual(result["pace"], 1, delta=0.05)
        self.assertAlmostEqual(result["join_moving_share"], 1 / 3)
        self.assertEqual(result["n_frames"], PERIOD)
        self.assertAlmostEqual(result["duration"], 1, places=6)

    def test_one_missing_frame_is_a_jump(self):
        result = self.judge(range(PERIOD - 1), "jump")
        self.assertAlmostEqual(result["jump"], 2, delta=0.15)
        self.judge(range(PERIOD - 1), "seamless", "--threshold", "2.5")

    def test_a_doubled_end_frame_is_a_stall(self):
        self.assertEqual(self.judge(range(PERIOD + 1), "stall")["pace"], 0)

    def test_a_cut_in_the_middle_is_found(self):
        result = self.judge([*range(12), *range(20, PERIOD)], "inner-jump")
        self.assertEqual(result["worst_frame"], 12)
        self.assertAlmostEqual(result["worst_time"], 0.4, places=6)

    def test_stills_and_regular_repeats_pass(self):
        self.judge([0], "seamless")
        self.judge([0] * 5, "seamless")
        self.judge([(n + 1) // 2 for n in range(2 * PERIOD)], "seamless")

    def test_all_of_a_long_loop_is_read(self):
        result = self.json("check", waves("loop.y4m", range(4 * PERIOD), 2))
        self.assertEqual(result["duration"], 60)

    def test_words_and_other_formats(self):
        waves("good.y4m", range(PERIOD), 25)
        waves("bad.y4m", range(20), 25)
        for extension in ("mp4", "gif"):
            for name, status, words in (("good", 0, "is seamless"),
                                        ("bad", 3, "jumps at the join")):
                ffmpeg(f"-i {name}.y4m {name}.{extension}")
                out, _ = self.vloop("check", f"{name}.{extension}",
                                    status=status)
                self.assertIn(words, out)
        self.assertEqual(self.vloop("check", "-q", "bad.y4m", status=3),
                         ("", ""))

    def test_failures(self):
        self.refuses(["check", "absent.mp4"], "absent.mp4")
        self.refuses(["check", waves("empty.y4m", [])], "empty.y4m")
        self.refuses(["check", "empty.y4m", "--threshold", "0"], "--threshold",
                     status=2)


class Figures(Case):
    """The subject "crosses" is in the middle at frame 75, and gone by 120."""

    SIZE = (320, 180)

    def film(self, properties, count=150):
        """In red light, where the subject is darker than the wall."""
        return frames(scene("in.y4m", properties, count, self.SIZE),
                      "format=gbrp,extractplanes=r,format=yuv420p")

    def check(self, video, verdict):
        Path("loop.y4m").write_bytes(
            b"YUV4MPEG2 W%d H%d F30:1 Ip A1:1 C420jpeg\n" % self.SIZE
            + b"".join(b"FRAME\n" + frame for frame in video))
        result = self.json("check", "loop.y4m",
                           status=0 if verdict == "seamless" else 3)
        self.assertEqual(result["verdict"], verdict)
        return result

    def assert_fault(self, result, kind, frame, x, slack):
        fault = result["faults"][0]
        self.assertEqual(fault["kind"], kind)
        self.assertAlmostEqual(fault["frame"], frame, delta=slack)
        self.assertAlmostEqual(fault["time"], fault["frame"] / 30, places=6)
        self.assertAlmostEqual(fault["x"] + fault["width"] / 2, x, delta=30)
        self.assertAlmostEqual(fault["y"] + fault["height"] / 2, 99, delta=20)

    def test_it_says_when_nothing_moves(self):
        video = self.film("scene=still noise=2", 10)
        self.assertFalse(self.check(video, "seamless")["is_moving"])
        self.assertIn("Nothing moves", self.vloop("check", "loop.y4m")[0])

    def test_a_whole_passage_passes(self):
        video = self.film("scene=two-periods second-period=1200000000 "
                          "noise=3 subjects=crosses", 144)
        self.assertTrue(self.check(video, "seamless")["is_moving"])

    def test_traffic_is_faulty_only_at_its_join(self):
        result = self.check(self.film("scene=lake subjects=traffic"), "jump")
        self.assertEqual([fault for fault in result["faults"]
                          if 3 < fault["frame"] < 147], [])

    def test_an_eased_bounce_passes(self):
        video = self.film("scene=still subjects=drifts", 60)
        self.check([video[round(29.5 - 29.5 * math.cos(n * math.pi / 45))]
                    for n in range(90)], "seamless")

    def test_a_passer_by_that_fades_is_a_ghost(self):
        video = self.film("scene=still subjects=crosses")
        faded = dissolve(video[65:85], [video[0]] * 20)
        result = self.check(video[:65] + faded + video[:20], "ghost")
        self.assert_fault(result, "ghost", 77, 165, 6)
        self.assertRegex(self.vloop("check", "loop.y4m", status=3)[0],
                         r"seen twice at 2\.\d\d s, near x 1\d\d")

    def test_a_long_loop_is_searched_throughout(self):
        video = self.film("scene=still subjects=crosses")
        faded = video[30:65] + dissolve(video[65:85], [video[0]] * 20)
        for first in (0, 315, 900):
            loop = [video[0]] * 900
            loop[first:first] = faded
            self.assert_fault(
                self.check(loop, "ghost"), "ghost", first + 47, 165, 6)

    def test_a_dissolve_between_two_poses_is_a_ghost(self):
        video = self.film("scene=still subjects=stays", 90)
        self.check(video[20:70] + dissolve(video[70:], video[:20]), "ghost")

    def test_a_subject_that_pops_is_torn(self):
        video = self.film("scene=still subjects=crosses")
        result = self.check(video[:76] + video[:20], "inner-jump")
        self.assert_fault(result, "tear", 76, 160, 0)

    def test_a_subject_that_is_cut_off_in_the_open_is_torn(self):
        def cut(frame):
            """The subject alone, as far as the middle, on a plain ground."""
            return bytes(200 if i % 320 >= 160 or a == b else a
                         for i, (a, b) in enumerate(zip(frame, video[0]))
                         if i < 320 * 180) + b"\x80" * (160 * 180)

        video = self.film("scene=still subjects=crosses", 100)
        result = self.check(map(cut, video[30:]), "tear")
        self.assert_fault(result, "tear", 43, 155, 8)


if __name__ == "__main__":
    main()
