# SPDX-License-Identifier: LGPL-2.1-or-later
"""Options, messages, JSON and the progress bar."""

import contextlib
import os
import pty
import re
import shutil
from pathlib import Path

from harness import (VLOOP, Case, environment, frames, main, pattern, probe,
                     scene)


class Options(Case):
    def test_help_lists_the_elements_choices(self):
        out, _ = self.vloop("--help-all")
        for phrase in ("pixel, cut, crossfade, bounce", "fast, balanced, best",
                       "Examples:", "vloop analyze IN"):
            self.assertIn(phrase, out)
        out, _ = self.vloop("analyze", "--help")
        self.assertIn("--capture-duration", out)
        self.assertNotIn("--method", out)

    def test_help_leads_with_ten_options(self):
        out, _ = self.vloop("--help")
        self.assertEqual(len(re.findall(r"^  -", out, re.MULTILINE)), 10)
        for phrase in ("--preset", "--help-all", "Examples:", "vloop edit IN"):
            self.assertIn(phrase, out)

    def test_a_signs_help_has_no_in_or_out(self):
        for mode in "loop", "texture", "panorama", "views", "plain":
            out, _ = self.vloop("play", "--mode", mode, "--help-all")
            self.assertNotRegex(out, r"\b(IN|OUT)\b")

    def test_version(self):
        self.assertRegex(self.vloop("--version")[0], r"^vloop \d+\.\d+\.\d+ ")

    def test_wrong_arguments(self):
        for words, phrase in (
                ([], "No input"), (["a.mp4"], "No output"),
                (["analyze"], "No input"), (["a.mp4", ""], "No output"),
                (["a.mp4", "b.mp4", "c.mp4"], '"c.mp4"'),
                (["a.mp4", "b.txt"], "b.txt"), (["a.mp4", "mp4"], ".webm"),
                (["a.mp4", "b.mp4", "--loud"], "--loud"),
                (["a.mp4", "b.mp4", "--length"], "--length")):
            with self.subTest(words):
                self.refuses(words, phrase, "--help", status=2)

    def test_mistyped_command(self):
        for typed, meant in (("texure", "texture"), ("paly", "play"),
                             ("Analyse", "analyze")):
            self.refuses([typed, "a.mp4", "--loop"], f'mean "{meant}"',
                         status=2)
        self.assertIn('"views"', self.json("view", status=2)["error"])
        Path("view").touch()
        for name in ("view", "lake", "texture."):
            self.refuses([name, "a.mp4", "b.mp4"], "too many", status=2)

    def test_malformed_values(self):
        for option, values, hint in (
                ("--length", ["", "0", "-1", "4x", "1e3", "nan", "4,5", "1:60",
                              "1:2s", "1.5:00", "1:1:1:1", "9" * 30], "4.5s"),
                ("--min-period", ["all"], "4.5s"),
                ("--max-memory", ["0", "M", "5X", "9" * 12 + "T"], "500M"),
                ("--threads", ["-1", "1.5", "257"], "0 to 256"),
                ("--method", ["magic"], "pixel, cut, crossfade, bounce"),
                ("--view", ["1"], "periods"),
                ("--stabilize", ["tripod"], "auto, off, global, local")):
            for value in values:
                with self.subTest(option=option, value=value):
                    self.refuses(["a.mp4", "b.mp4", option, value],
                                 option, f'"{value}"', hint, status=2)

    def test_contradictions_name_both_values(self):
        for option in ("--max-period", "--length", "--capture-duration"):
            self.refuses(
                ["a.mp4", "b.mp4", "--min-period", "1:02.5", option, "500ms"],
                "--min-period (62.5 s)", f"{option} (0.5 s)", status=2)

    def test_times(self):
        for text, seconds in (("4", 4), ("4.5s", 4.5), (".5", 0.5),
                              ("2min", 120), ("1:00:01", 3601)):
            self.refuses(["a.mp4", "b.mp4", "--min-period", text,
                          "--max-period", "1ms"], f"({seconds} s)", status=2)

    def test_setting_that_the_clip_cannot_meet(self):
        self.refuses([pattern("in.y4m"), "out.mp4", "--min-period", "5"],
                     "in.y4m", "--min-period (5 s)", "0.4 s")

    def test_length(self):
        self.vloop(scene("in.y4m", "scene=pendulum"), "out.mp4",
                   "--length", "1.5s", "--effort", "fast")
        self.assertEqual(probe("out.mp4")["nb_read_frames"], "45")

    def test_one_pass_of_a_known_period(self):
        clip = frames(scene("in.y4m", "scene=pendulum period=800000000"))
        self.vloop("in.y4m", "out.y4m", "--method", "cut", "--min-period",
                   "500ms", "--max-period", "1", "--stabilize", "off")
        loop = frames("out.y4m")
        self.assertIn(loop, [clip[n:n + 24] for n in range(24)])

    def test_threads_change_no_pixel(self):
        scene("in.y4m", "scene=lake")
        self.vloop("in.y4m", "1.y4m", "--threads", "1")
        self.vloop("in.y4m", "3.y4m", "--threads", "3")
        self.vloop("in.y4m", "map.y4m", "--view", "classes")
        self.assertEqual(frames("1.y4m"), frames("3.y4m"))
        self.assertNotEqual(frames("1.y4m"), frames("map.y4m"))

    def test_capture_duration(self):
        pattern("in.y4m", rate="5", frames=60)
        for words, n_frames, n_warnings in (
                (["--start", "0"], 50, 1),
                (["--capture-duration", "2"], 10, 0),
                (["--capture-duration", "all"], 60, 0)):
            result = self.json("in.y4m", "out.y4m", "--force", *words)
            self.assertEqual(result["n_clip_frames"], n_frames)
            self.assertEqual(len(result["warnings"]), n_warnings)

    def test_plugin_from_the_registry(self):
        program = shutil.copy(VLOOP, "./vloop")
        env = environment(GST_PLUGIN_PATH=str(Path(VLOOP).parents[1] / "gst"),
                          GST_REGISTRY=os.environ["GST_REGISTRY"])
        self.vloop(pattern("in.y4m"), "out.y4m", program=program, env=env)


class Reports(Case):
    def test_summary(self):
        out, err = self.vloop(scene("in.y4m", "scene=still"), "out.y4m",
                              "--length", "1")
        self.assertRegex(out, r"\Aout.y4m: a loop of 1.00 s, 0% of the "
                              r"picture moves, made in \d+\.\d s\n")
        self.assertEqual(err, "")
        self.assertEqual(self.vloop("in.y4m", "b.y4m", "--quiet"), ("", ""))

    def test_json(self):
        result = self.json(scene("in.y4m", "scene=two-periods"), "out.mp4",
                           "--length", "1.5")
        self.assertGreater(result.pop("elapsed"), 0)
        periods = result.pop("periods")
        self.assertEqual(set(periods[0]), {"n_frames", "duration", "share"})
        self.assertAlmostEqual(result.pop("moving_share"),
                               sum(period["share"] for period in periods))
        self.assertEqual(result | {
            "n_passes": 1, "n_bytes": os.path.getsize("out.mp4"),
            "has_sound": False, "has_alpha": False, "is_hdr": False,
            "input": "in.y4m", "output": "out.mp4", "width": 160, "height": 96,
            "framerate": {"numerator": 30, "denominator": 1}, "n_frames": 45,
            "duration": 1.5, "n_clip_frames": 60, "warnings": []}, result)

    def test_json_on_failure(self):
        result = self.json("gone.mp4", "out.mp4", status=1)
        self.assertEqual(result["input"], "gone.mp4")
        self.assertIn("No such file", result["error"])
        self.assertEqual(result["error_file"], result["input"])
        result = self.json(pattern("in.y4m"), "no/out.mp4", status=1)
        self.assertEqual(result["error_file"], "no/out.mp4")
        self.assertIn("--loud", self.json("--loud", status=2)["error"])

    def test_json_with_any_bytes_in_a_name(self):
        name = b'caf\xc3\xa9 \xff"\\\n\x1f.y4m'
        shown = 'caf\xe9 \ufffd"\\\n\x1f.y4m'
        self.assertIn(shown, self.json(name, "a.mp4", status=1)["error"])
        os.rename(pattern("in.y4m"), name)
        result = self.json(name, b"\xfe.mp4")
        self.assertEqual(result["input"], shown)
        self.assertEqual(result["output"], "\ufffd.mp4")
        self.assertTrue(os.path.exists(b"\xfe.mp4"))

    def on_terminal(self, *words):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        process = self.start(*words, stderr=terminal)
        os.close(terminal)
        shown = b""
        # Linux ends a terminal's output with an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
        self.finish(process)
        return shown.decode()

    def test_progress_bar(self):
        shown = self.on_terminal(scene("in.y4m", "scene=lake"), "a.mp4")
        self.assertRegex(
            shown, r"\] +0% Reading.*% Finding.*\[#+ *\] +\d+% Encoding")
        self.assertTrue(shown.endswith("\r\033[K"))
        self.assertEqual(self.on_terminal("in.y4m", "b.mp4", "--quiet"), "")


if __name__ == "__main__":
    main()
