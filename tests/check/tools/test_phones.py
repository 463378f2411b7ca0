# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motion Photos, Live Photos, and the date, copyright and place of a file."""

import json
from pathlib import Path

from harness import (UNCHANGED, Case, as_rgb, difference, frames, main,
                     pattern,
                     scene, tool, wrap_step)

COPYRIGHT = "©2024-Zoë&<Sons>"
TAGS = ("-metadata creation_time=2024-05-31T16:30:00Z "
        f"-metadata copyright={COPYRIGHT} -metadata "
        "location=+48.8577+002.2950/")


def read_tags(path):
    tags, = json.loads(tool("exiftool", "-json", "-n", "-ee", "-struct", path))
    return tags


class Phones(Case):
    def setUp(self):
        super().setUp()
        self.require_programs("exiftool")

    def make_loop(self, *words):
        scene("in.y4m", "scene=two-periods", size=(96, 64))
        return self.json("in.y4m", *words, "--also", "clean.y4m")

    def assert_is_the_loop(self, still, movie):
        clean, coded = frames("clean.y4m"), frames(movie)
        self.assertEqual(len(coded), len(clean))
        self.assertLess(max(map(difference, clean, coded)), 2.5)
        self.assertLess(wrap_step(coded), 1.1 * wrap_step(clean))
        self.assertLess(difference(as_rgb(still), as_rgb(movie)), 2)
        self.assertNotIn("Warning", read_tags(still) | read_tags(movie))

    def test_motion_photo(self):
        self.make_loop("MP.jpg")
        tags, data = read_tags("MP.jpg"), Path("MP.jpg").read_bytes()
        self.assertEqual([tags[f"MotionPhoto{key}"] for key in (
            "", "Version", "PresentationTimestampUs")], [1, 1, 0])
        still, movie = (entry["Item"] for entry in tags.get("Directory")
                        or tags["ContainerDirectory"])
        self.assertEqual((still["Semantic"], movie["Semantic"], movie["Mime"]),
                         ("Primary", "MotionPhoto", "video/mp4"))

        start = len(data) - movie["Length"]
        self.assertEqual(data[start - 2:start], b"\xff\xd9")
        Path("still.jpg").write_bytes(data[:start])
        Path("movie.mp4").write_bytes(data[start:])
        self.assert_is_the_loop("still.jpg", "movie.mp4")
        self.assertEqual(
            self.json("MP.jpg", "again.y4m", *UNCHANGED)["n_clip_frames"],
            len(frames("clean.y4m")))

    def test_live_photo(self):
        result = self.make_loop("IMG.JPG", "--live-photo")
        self.assertEqual([output["output"] for output in result["outputs"]],
                         ["IMG.MOV", "IMG.JPG", "clean.y4m"])
        still, movie = read_tags("IMG.JPG"), read_tags("IMG.MOV")
        self.assertRegex(movie["ContentIdentifier"], "^[0-9A-F-]{36}$")
        self.assertEqual(still.get("ContentIdentifier")
                         or still["MediaGroupUUID"],
                         movie["ContentIdentifier"])
        self.assertEqual(movie["StillImageTime"], -1)
        streams = json.loads(tool(*"ffprobe -v error -show_streams -of json "
                                  "IMG.MOV".split()))["streams"]
        self.assertEqual([stream["codec_tag_string"] for stream in streams],
                         ["avc1", "mebx"])
        self.assert_is_the_loop("IMG.JPG", "IMG.MOV")
        self.refuses(["in.y4m", "a.mp4", "--live-photo"], ".jpg or .mov",
                     status=2)

    def test_date_and_copyright_are_carried_over(self):
        pattern("in.mp4", TAGS)
        for name in ("out.mp4", "out.mov", "out.mkv", "out.webm", "out.jpg",
                     "out.apng"):
            with self.subTest(name):
                self.vloop("in.mp4", name, *UNCHANGED)
                tags = read_tags(name)
                self.assertIn("2024:05:31 16:30:00",
                              tags.get("DateTimeOriginal")
                              or tags["CreateDate"])
                self.assertIn(COPYRIGHT, tags.values())

    def test_the_place_only_if_asked(self):
        pattern("in.mp4", TAGS)
        for name in "out.mp4", "out.mkv", "out.jpg":
            for words in [], ["--keep-location"]:
                with self.subTest(name=name, words=words):
                    self.vloop("in.mp4", name, "--poster", "poster.png", "-f",
                               *UNCHANGED, *words)
                    for file in name, "poster.png":
                        self.assertEqual("48.857" in str(read_tags(file)),
                                         bool(words))


if __name__ == "__main__":
    main()
