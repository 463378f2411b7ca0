# SPDX-License-Identifier: LGPL-2.1-or-later
"""--also, --poster and --preset."""

import os
import re
import resource
from pathlib import Path

from harness import (FEATURES, UNCHANGED, Case, difference, ffmpeg, main,
                     pattern, probe, scene)
from pictures import read


class Outputs(Case):
    def test_each_is_what_it_would_be_alone(self):
        scene("in.y4m", "scene=two-periods")
        names = ["out.mp4", "out.webm", "out.y4m", "out.apng"]
        result = self.json("in.y4m", names[0], "--size", "80x",
                           *(f"--also={name}" for name in names[1:]))
        for name, output in zip(names, result["outputs"]):
            alone = self.json("in.y4m", f"alone-{name}", "--size", "80x")
            self.assertEqual(Path(name).read_bytes(),
                             Path(f"alone-{name}").read_bytes(), name)
            self.assertEqual(output, alone["outputs"][0] | {"output": name})
            self.assertEqual(output["n_bytes"], os.path.getsize(name))

    def test_poster_is_the_first_frame(self):
        scene("in.y4m", "scene=two-periods")
        for extension in ["jpg", "png"] + ["webp"] * ("webp" in FEATURES):
            with self.subTest(extension):
                self.vloop("in.y4m", "out.mp4", "-f", "--size", "91x",
                           "--poster", f"poster.{extension}")
                poster, = read(f"poster.{extension}")
                video = read("out.mp4")
                self.assertEqual(poster.size, video[0].size)
                errors = [difference(poster.data, frame.data)
                          for frame in video[:10]]
                self.assertEqual(min(errors), errors[0])
                self.assertLess(errors[0], 4)

    def test_none_takes_the_name_of_another(self):
        pattern("in.mp4")
        os.symlink(".", "here")
        for words in ("a.mp4 --also a.mp4", "a.mp4 --also here/a.mp4",
                      "a.jpg --poster ./a.jpg", "%d.png --poster 7.png",
                      "%d.png --also %02d.png",
                      "a.jpg --live-photo --also a.mov"):
            with self.subTest(words):
                self.refuses(["in.mp4", *words.split(), "--force"],
                             "Two of the outputs", status=2)
        self.refuses("in.mp4 a.mp4 --also here/in.mp4 --force".split(),
                     "is the input")

    def test_a_failure_leaves_none(self):
        pattern("in.y4m")
        Path("old.webm").write_text("earlier work")
        self.refuses("in.y4m a.mp4 --also old.webm".split(), "--force")
        self.refuses("in.y4m a.mp4 --poster gone/a.jpg".split(), "No such")
        self.refuses(
            "in.y4m old.webm --also %d.png --also a.y4m --force --method "
            "bounce".split(), "a.y4m: Cannot write: File too large",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE,
                                                  (50000, 50000)))

    def test_percent_signs_are_text(self):
        names = ["100%.mp4", "%d.webm", "50%dark.jpg", "%s%n.apng", "%04d.mkv"]
        self.vloop(pattern("in.y4m"), names[0], "--poster", "%d.png",
                   *(f"--also={name}" for name in names[1:]))
        self.assertCountEqual(os.listdir(), names + ["in.y4m", "%d.png"])

    def test_a_size_of_another_shape_points_to_crop(self):
        result = self.json(pattern("in.y4m", size="160x90"), "out.mp4",
                           "--size", "90x160")
        change, = result["changes"]
        self.assertEqual((result["width"], result["height"], change["code"]),
                         (90, 50, "shape-kept"))
        self.assertIn("--crop 9:16", change["text"])


class Presets(Case):
    def test_each_is_the_options_that_help_shows(self):
        self.require_features("gif")
        presets = dict(re.findall(r"^  (\w+) +(--.*)$",
                                  self.vloop("--help-all")[0], re.MULTILINE))
        self.assertCountEqual(
            presets, "web story square email master wallpaper".split())
        pattern("in.y4m", size="96x64", rate="2", frames=4)
        for preset, words in presets.items():
            with self.subTest(preset):
                ending = {"email": ".gif", "master": ".mov"}.get(preset,
                                                                 ".mp4")
                self.vloop("in.y4m", "a" + ending, "-f", *UNCHANGED,
                           "--preset",
                           preset)
                self.vloop("in.y4m", "b" + ending, "-f", *UNCHANGED,
                           *words.split())
                self.assertEqual(Path("a" + ending).read_bytes(),
                                 Path("b" + ending).read_bytes())

    def test_the_user_overrules_it_on_either_side(self):
        pattern("silent.mp4", size="96x64")
        ffmpeg("-i silent.mp4 -f lavfi -i sine -shortest -c:v copy in.mp4")
        result = self.json("in.mp4", "a.mp4", "--size", "36x64", "--preset",
                           "story", "--duration", "2s", "--no-audio")
        stream = probe("a.mp4")
        self.assertEqual((stream["width"], stream["height"],
                          stream["nb_read_frames"]), (36, 64, "60"))
        result = self.json("in.mp4", "b.mp4", "--preset", "wallpaper",
                           "--audio", "--crop", "none")
        self.assertEqual((result["height"], result["has_sound"]), (64, True))

    def test_what_cannot_apply_is_left_out(self):
        pattern("in.y4m", size="96x64")
        for words in ("in.y4m %d.png --preset master",
                      "in.y4m a.mp4 --preset story --size 36x64 --free-run "
                      "--length 1s",
                      "panorama in.y4m b.mp4 --preset wallpaper"):
            self.vloop(*words.split())
        change, = self.json("in.y4m", "c.mp4", "--preset", "square", "--crop",
                            "2:1", "--size", "64x64")["changes"]
        self.assertNotIn("--crop", change["text"])

    def test_an_unknown_one(self):
        self.refuses("in.mp4 a.mp4 --preset tv".split(), "web, story",
                     status=2)


if __name__ == "__main__":
    main()
