# SPDX-License-Identifier: LGPL-2.1-or-later
"""What vloop edit does with edits, without its page."""

import json
import os
import subprocess
from pathlib import Path

from editing import stroke
from editors import Editing
from harness import (LOSSLESS, VLOOP, difference, environment, ffmpeg, frames,
                     main, pattern, probe, scene)

LUMA = "extractplanes=y"
LEFT_FROZEN = {"width": 160, "height": 96, "strokes": [
    stroke("freeze", (0, 0), (0, 96), radius=80)]}


def moving_columns(path, width=160):
    video = frames(path, LUMA)
    return {at % width for frame in video[1::5]
            for at, (a, b) in enumerate(zip(video[0],
                                            frame)) if abs(a - b) > 8}


def load(path):
    return json.loads(Path(path).read_text())


def count(area):
    runs = area["runs"]
    return sum(runs[2::3]) - sum(runs[1::3])


class Preview(Editing):
    def test_it_is_the_export(self):
        editor = self.edit(scene("in.y4m", "scene=two-periods"))
        for edits in ({}, {"options": {"dynamism": "0.4"}},
                      {"options": {"crop": "1:1", "speed": "0.5"},
                       "mask": LEFT_FROZEN},
                      {"mode": "texture", "options": {"length": "1s"}}):
            with self.subTest(edits):
                loop = editor.solve(edits, frame=7)
                shown = dict(editor.frames(loop["track"]))
                self.assertEqual(list(shown), [
                    (7 + n) % len(shown) for n in range(loop["n_frames"])])
                editor.export("out.y4m", replace=True)
                written = frames("out.y4m", LUMA)
                self.assertEqual(len(written), len(shown))
                for n in 7, 0:
                    Path("shown.jpg").write_bytes(shown[n])
                    self.assertLess(difference(written[n], frames(
                        "shown.jpg",
                        f"scale=out_range=tv,format=yuv420p,{LUMA}"
                    )[0]), 2.5)

    def test_a_mask_freezes_what_is_painted(self):
        editor = self.edit(scene("in.y4m", "scene=lake"))
        whole = count(editor.review(editor.solve())["moving"])
        for mode in "loop", "texture":
            with self.subTest(mode):
                loop = editor.solve({"mode": mode, "mask": LEFT_FROZEN,
                                     "options": {"length": "1s"}})
                self.assertAlmostEqual(
                    count(editor.review(loop)["moving"]) / whole, 0.5,
                    delta=0.15)
                editor.export("out.y4m", replace=True)
                self.assertAlmostEqual(min(moving_columns("out.y4m")), 80,
                                       delta=0 if mode == "loop" else 16)

    def test_a_panorama_has_its_own_mask(self):
        scene("wide.y4m", "scene=lake", 90, (320, 96))
        ffmpeg(f"-i wide.y4m -vf crop=128:96:n*2:0 {LOSSLESS} in.mp4")
        editor = self.edit("in.mp4")
        loop = editor.solve({"mode": "panorama", "mask": LEFT_FROZEN})
        width = loop["width"]
        self.assertGreater(width, 280)
        editor.solve({"mode": "panorama", "panorama_mask": {
            "width": width, "height": loop["height"], "background": "freeze",
            "strokes": [stroke("move", (width, 48), radius=120)]}})
        editor.export("out.y4m")
        self.assertGreater(min(moving_columns("out.y4m", width)), width - 150)

    def test_a_choice_of_subject_outlasts_a_crop_and_a_trim(self):
        editor = self.edit(scene("in.y4m", "scene=passer-by", 120, (320, 180)))
        subject, = editor.review(editor.solve())["subjects"]
        self.assertNotEqual(subject["treatment"], "freeze")
        edits = {"subjects": [subject["place"] | {"treatment": "freeze"}]}
        for options in {}, {"crop": "300x170+20+10", "start": "0.2"}:
            edits["options"] = options
            chosen, = editor.review(editor.solve(edits))["subjects"]
            self.assertEqual((chosen["choice"], chosen["treatment"],
                              chosen["place"]),
                             ("freeze", "freeze", subject["place"]))
            result = editor.export("out.y4m", replace=True)["result"]
            self.assertEqual(result["subjects"][0]["treatment"], "freeze")

    def test_a_region_is_frozen_by_its_place(self):
        editor = self.edit(scene("in.y4m", "scene=two-periods"))
        before = editor.review(editor.solve())
        region = before["regions"][0]
        after = editor.review(editor.solve(
            {"regions": [region["place"] | {"level": 0}]}))
        self.assertEqual(after["regions"][0]["level"], 0)
        self.assertLess(count(after["moving"]), 0.8 * count(before["moving"]))
        editor.export("out.y4m")
        self.vloop("in.y4m", "same.y4m", "--freeze", str(region["id"]))
        self.assertEqual(frames("out.y4m"), frames("same.y4m"))

    def test_a_marker_is_where_the_check_finds_a_fault(self):
        editor = self.edit(scene("in.y4m", "scene=passer-by", 40, (320, 180)))
        loop = editor.solve({"options": {"method": "cut", "subjects": "off",
                                         "length": "1s"}}, frame=11)
        marker = editor.review(loop)["markers"][0]
        editor.export("out.y4m")
        fault = self.json("check", "out.y4m", status=3)["faults"][0]
        self.assertEqual(marker["kind"], fault["kind"])
        self.assertAlmostEqual(marker["frame"], fault["frame"], delta=3)
        self.assertAlmostEqual(320 * marker["x"], fault["x"], delta=16)

    def test_the_source_is_shown(self):
        editor = self.edit(pattern("in.y4m", "-vf setsar=2", frames=40))
        source, loop = editor.settle()["source"], editor.solve()
        self.assertEqual((source["width"], source["height"]), (128, 48))
        self.assertAlmostEqual(source["duration"], 4 / 3, 2)
        for track, n in ((source["poster"], 1), (source["thumbnails"], 32),
                         (loop["source_track"], 40)):
            self.assertEqual(len(list(editor.frames(track))), n)
        Path("full.jpg").write_bytes(
            editor.ask("GET", f"frame?track={loop['track']}&n=3")[1])
        self.assertEqual(probe("full.jpg")["width"], 128)

    def test_a_failure_keeps_the_last_loop(self):
        editor = self.edit(pattern("in.y4m"))
        track = editor.solve()["track"]
        editor.edit({"options": {"start": "100"}})
        status = editor.settle()
        self.assertTrue(status["error"])
        self.assertEqual(status["loop"]["track"], track)
        self.assertGreater(editor.solve({})["track"], track)
        self.assertEqual(
            editor.ask("GET", f"frames?track={track}&skip=0")[0], 410)

    def test_a_warning_lasts_as_long_as_its_cause(self):
        editor = self.edit(scene("in.y4m", "scene=lake"))
        for options in {}, {"start": "0.1"}, {"start": "0.1", "speed": "2"}:
            loop = editor.solve({"mode": "panorama", "options": options})
            self.assertEqual(
                sum("does not pan" in text for text in loop["warnings"]), 1)
        frozen = {"width": 16, "height": 9, "background": "freeze"}
        self.assertTrue(editor.solve({"mask": frozen})["warnings"])
        self.assertEqual(editor.solve({})["warnings"], [])

    def test_only_the_latest_edits_count(self):
        editor = self.edit(scene("in.y4m", "scene=lake"))
        for n in range(20, 40):
            editor.edit({"options": {"length": f"{n / 30:.4f}"}})
        loop = editor.solve()
        self.assertEqual((loop["n_frames"], loop["revision"]), (39, 21))
        # This is of the export alone.
        again = editor.solve({"options": {"length": "1.3000", "quality": "9"}})
        self.assertEqual((again["track"], again["revision"]),
                         (loop["track"], 22))


class Exports(Editing):
    def test_the_command_gives_the_same_file(self):
        name = "it's $(touch x) \"%d\" é.y4m"
        os.rename(scene("in.y4m", "scene=lake"), b"-\xff " + name.encode())
        editor = self.edit(b"./-\xff " + name.encode())
        for edits in {"options": {"speed": "2"}}, {"mask": LEFT_FROZEN}:
            editor.solve(edits)
            self.assertEqual(editor.export("out.y4m", replace=True)["state"],
                             "done")
            self.assertEqual(editor.ask("GET", "export")[1],
                             Path("out.y4m").read_bytes())
            command = editor.json("GET", "command?name=a%27%3B.y4m")["command"]
            self.assertEqual("--project" in command, "mask" in edits)
            subprocess.run(["sh", "-c", command], check=True,
                           capture_output=True,
                           env=environment(PATH=f"{Path(VLOOP).parent}:/bin"))
            self.assertEqual(frames("a';.y4m"), frames("out.y4m"))
            os.remove("a';.y4m")
        self.assertFalse(Path("x").exists())

    def test_the_estimate_is_near_and_writes_nothing(self):
        editor = self.edit(scene("in.y4m", "scene=lake noise=2", 90))
        editor.json("POST", "estimate", {"name": "out.mp4"})
        estimate = editor.finish("estimate")["result"]["n_bytes"]
        self.assertEqual(os.listdir(), ["in.y4m"])
        self.assertAlmostEqual(
            estimate / editor.export("out.mp4")["result"]["n_bytes"], 1,
            delta=0.2)

    def test_a_cancelled_one_leaves_nothing(self):
        editor = self.edit(scene("in.y4m", "scene=lake"))
        editor.solve({"options": {"repeat": "10000"}})
        editor.json("POST", "export", {"name": "out.webm"})
        editor.wait_for(lambda status: status["export"]["done"] > 0.5)
        self.assertEqual(editor.ask("POST", "export", {"name": "b.mp4"})[0],
                         423)
        editor.ask("DELETE", "export")
        self.assertEqual(editor.finish("export")["state"], "cancelled")
        self.assertCountEqual(os.listdir(), ["in.y4m", "in.vloop.json"])

    def test_it_writes_nowhere_else(self):
        os.mkdir("here")
        editor = self.edit(pattern("here/in.y4m"))
        Path("here/old.mp4").write_text("earlier work")
        os.symlink("../far.mp4", "here/link.mp4")
        os.link("here/in.y4m", "here/same.y4m")
        for name in ("../a.mp4", "/tmp/a.mp4", ".a.mp4", "in.y4m", "same.y4m",
                     "link.mp4", "%d.png", "a.sh", "", "a\n.mp4", 7):
            self.assertEqual(editor.ask(
                "POST", "export", {"name": name, "replace": True})[0], 400,
                             name)
        self.assertEqual(
            editor.ask("POST", "export", {"name": "old.mp4"})[0], 409)
        self.assertEqual(editor.settle()["export"], None)

    def test_a_failure_is_told(self):
        editor = self.edit(pattern("in.y4m"))
        editor.solve({"options": {"codec": "prores"}})
        self.assertIn("cannot hold ProRes", editor.export("a.mp4")["error"])

    def test_a_retouched_still(self):
        editor = self.edit(scene("in.y4m", "scene=lake"))
        edits = {"mask": LEFT_FROZEN, "options": {"crop": "150x96+0+0"}}
        editor.solve(edits)
        editor.export("still.png", is_still=True)
        ffmpeg("-i still.png -vf drawbox=0:0:40:96:white:fill new.png")
        self.assertEqual(editor.ask("PUT", "still?name=a.png", b"text")[0],
                         415)
        edits |= editor.json("PUT", "still?name=still.png",
                             Path("new.png").read_bytes())
        self.assertEqual(edits["still"], "still-2.png")
        editor.solve(edits)
        editor.export("out.y4m")
        self.assertEqual(set(frames("out.y4m", LUMA)[9][:38]), {235})
        self.assertEqual(editor.edit({"still": "new.png"})[0], 400)
        self.assertEqual(editor.ask("POST", "export", {
            "name": "still-2.png", "is_still": True, "replace": True})[0], 400)


class Projects(Editing):
    def test_kill_loses_nothing_and_the_folder_may_move(self):
        os.makedirs("work/clips")
        editor = self.edit(scene("work/clips/100%.y4m", "scene=lake"),
                           "--project", "work/p.json")
        edits = {"mask": LEFT_FROZEN, "options": {"length": "1s"}}
        editor.solve(edits)
        editor.export("out.y4m")
        editor.process.kill()
        os.rename("work", "moved")
        self.assertEqual(load("moved/p.json")["source"], "clips/100%25.y4m")
        self.assertEqual(
            self.edit("moved/p.json").json("GET", "edits")["edits"], edits)
        self.vloop("--project", "moved/p.json", "again.y4m")
        self.assertEqual(frames("again.y4m"), frames("moved/out.y4m"))
        self.assertEqual(self.json("--project=moved/p.json", "short.y4m",
                                   "--length", "0.5s")["n_frames"], 15)
        self.refuses("--project moved/p.json a.y4m --mask m.png".split(),
                     "--mask cannot be used", status=2)

    def test_version_1_opens(self):
        scene("lake.y4m", "scene=lake")
        Path("p.json").write_bytes((Path(__file__).parents[2] / "fuzz/inputs"
                                    / "request/project").read_bytes())
        self.assertEqual(self.json("--project", "p.json",
                                   "out.y4m")["n_frames"],
                         30)
        self.assertEqual(min(moving_columns("out.y4m")), 80)

    def test_a_dropped_clip(self):
        clip = Path(pattern("a.y4m")).read_bytes()
        editor = self.edit()
        self.assertIsNone(editor.settle()["source"])
        self.assertEqual(editor.edit({})[0], 409)
        self.assertEqual(editor.ask("PUT", "source?name=b.mp4", b"text")[0],
                         415)
        self.assertEqual(editor.ask("PUT", "source?name=../b.y4m", clip)[0],
                         400)
        self.assertEqual(editor.ask("PUT", "source?name=a.y4m", clip)[0], 204)
        self.assertGreater(editor.solve()["n_frames"], 1)
        self.assertEqual(editor.ask("PUT", "source?name=c.y4m", clip)[0], 409)
        self.stop(editor)
        self.assertCountEqual(os.listdir(),
                              ["a.y4m", "a-2.y4m", "a-2.vloop.json"])

    def test_a_moved_clip_is_asked_for(self):
        editor = self.edit(pattern("in.y4m"))
        editor.solve({"options": {"length": "0.2s"}})
        self.stop(editor)
        self.refuses(["edit", pattern("in.mp4")], "another clip")
        os.rename("in.y4m", "elsewhere.y4m")
        self.refuses("--project in.vloop.json a.mp4".split(), "in.y4m")

        editor = self.edit("--project", "in.vloop.json")
        self.assertEqual(editor.settle()["source"],
                         {"name": "in.y4m", "is_missing": True})
        editor.ask("PUT", "source?name=in.y4m", Path("in.mp4").read_bytes())
        self.assertEqual(editor.solve()["n_frames"], 6)
        self.stop(editor)

        os.remove("in.y4m")
        self.stop(self.edit("elsewhere.y4m", "--project", "in.vloop.json"))
        self.assertEqual(
            self.json("--project", "in.vloop.json", "a.mp4")["n_frames"], 6)

    def test_a_damaged_or_newer_one_is_left_alone(self):
        pattern("in.y4m")
        good = {"format": "vloop-project", "version": 1, "source": "in.y4m"}
        for text, phrase in (
                (json.dumps(good)[:-5], "damaged"), ("", "damaged"),
                ("[" * 100000, "damaged"), ('{"a": 1}', "not a project"),
                (json.dumps(good | {"version": 2}), "newer vloop"),
                (json.dumps(good | {"edits": {"mode": 3}}), '"mode"'),
                (json.dumps(good | {"edits": {"options": {"plan": "x"}}}),
                 '"plan"')):
            Path("in.vloop.json").write_text(text)
            self.refuses(["edit", "in.y4m"], "in.vloop.json", phrase)
            self.refuses("--project in.vloop.json a.mp4".split(), phrase)

    def test_two_writers_cannot_spoil_it(self):
        first, second = self.edit(pattern("in.y4m")), self.edit("in.y4m")
        first.solve({"output": "first.mp4"})
        self.assertEqual(first.ask("PUT", "edits",
                                   {"revision": 1, "edits": {}})[0], 409)
        second.solve({"output": "second.mp4"})
        self.assertIn("Another program", second.settle()["save_error"])
        self.assertEqual(load("in.vloop.json")["edits"],
                         {"output": "first.mp4"})

    def test_a_failed_save_is_made_up_for(self):
        editor = self.edit(scene("in.y4m", "scene=lake"))
        os.mkdir("in.vloop.json")
        editor.solve({"mask": LEFT_FROZEN})
        self.assertEqual(editor.ask("GET", "command?name=a.mp4")[0], 409)
        os.rmdir("in.vloop.json")
        editor.wait_for(lambda status: not status["save_error"])
        self.assertEqual(load("in.vloop.json")["edits"], {"mask": LEFT_FROZEN})

        Path("in.vloop.json").write_text("other work")
        editor.solve({})
        editor.process.terminate()
        self.assertEqual(editor.process.wait(), 1)
        self.assertIn(b"no longer saved", editor.process.stderr.read())

    def test_a_read_only_folder_is_told_of_at_once(self):
        if os.geteuid() == 0:
            self.skipTest("root may write anywhere")
        os.mkdir("locked")
        clip = pattern("locked/in.y4m")
        os.chmod("locked", 0o555)
        editor = self.edit(clip)
        error = editor.settle()["save_error"]
        os.chmod("locked", 0o755)
        self.assertIn("Cannot write", error)
        self.stop(editor)

    def test_what_cannot_be_opened(self):
        Path("notes.mp4").write_text("not a video\n")
        self.refuses(["edit", "notes.mp4"], "notes.mp4", "not a video")
        self.refuses(["edit", "gone.mp4"], "gone.mp4", "No such")
        self.refuses(["edit", "--listen", "name:80"], "--listen", status=2)
        self.refuses(["edit", "--listen", str(self.edit().port)], "in use")


if __name__ == "__main__":
    main()
