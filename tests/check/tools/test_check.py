# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop check, on loops whose joins are known."""

from pathlib import Path

from harness import Case, ffmpeg, main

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


if __name__ == "__main__":
    main()
