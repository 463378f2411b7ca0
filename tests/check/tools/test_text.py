# SPDX-License-Identifier: LGPL-2.1-or-later
"""Names and URI parameters stay text, and a URI makes no player write."""

import os
import urllib.parse
from pathlib import Path

import harness
import shows
from shows import GREEN, QUICK, clip

# A shell, a pipeline's parser, printf or JSON would each make something of it.
NAME = ("a\" ! filesink location=made ' ! filesink location=made "
        "$(touch made) `touch made`; %s%n \\\", \"error\": {")


def list_files():
    return sorted(name for name in os.listdir() if name != "cache")


def make_uri(path, **parameters):
    query = urllib.parse.urlencode(
        {name.replace("_", "-"): value for name, value in parameters.items()},
        quote_via=urllib.parse.quote)
    return f"vloop://{urllib.parse.quote(os.path.abspath(path))}?{query}"


def write_mask(path):
    Path(path).write_bytes(b"P5 4 3 255\n" + b"\xff" * 12)
    return path


class Text(shows.Case):
    def test_every_file_of_a_loop(self):
        source, out = clip(NAME + ".y4m"), NAME + ".mkv"
        result = self.json(source, out, "--mask", write_mask(NAME + ".pgm"),
                           "--plan", NAME + ".vloop")
        self.assertEqual((result["input"], result["output"]), (source, out))
        self.assertNotIn("error", result)
        self.assertEqual(list_files(), [
            NAME + end for end in (".mkv", ".pgm", ".vloop", ".y4m")])

    def test_the_other_commands(self):
        source, out = clip(NAME + ".y4m"), NAME + " 2.y4m"
        for words in (("texture", source, out, "--length", "1"),
                      ("panorama", source, out), ("pack", source, out),
                      ("views", source, source, out, "--length", "0.2")):
            with self.subTest(command=words[0]):
                self.assertEqual(self.json(*words, "--force")["output"], out)
        self.assertEqual(self.json("analyze", source)["input"], source)
        self.assertEqual(list_files(), [out, out + ".vloop", source])

    def test_a_failure_in_json(self):
        result = self.json(NAME, "out.y4m", status=1)
        self.assertIn(NAME, result["error"])
        self.assertEqual(list_files(), [])

    def test_a_playlist(self):
        Path("list.m3u").write_text("\n".join((
            clip(NAME + ".y4m"), make_uri(
                clip("b.y4m", GREEN), mask_location=write_mask(NAME)))))
        before = list_files()
        show = self.play("list.m3u", "--dissolve", "0", "--time", "0.5")
        show.hear(r"Showing .*\{\.y4m")
        show.hear(r"Showing vloop:")
        show.stop()
        self.assertFalse(show.said("warning"))
        self.assertEqual(list_files(), before)

    def test_a_playlist_cannot_have_a_file_written(self):
        Path("kept").write_text("kept")
        Path("list.m3u").write_text("\n".join((
            make_uri(clip("a.y4m"), plan_location="kept"),
            make_uri("a.y4m", plan_location="made", plan_read_only="false"),
            make_uri("a.y4m", **{"solver::plan-location": "made"}),
            make_uri("a.y4m", compact_location="made"),
            make_uri("a.y4m", seed=NAME), "--plan=made",
            make_uri(clip("b.y4m", GREEN), plan_location="made"))))
        before = list_files()
        show = self.play("list.m3u", *QUICK)
        show.see(GREEN)
        show.stop()
        self.assertTrue(show.said('no parameter "plan-read-only"'))
        self.assertEqual(list_files(), before)
        self.assertEqual(Path("kept").read_text(), "kept")


harness.main()
