# SPDX-License-Identifier: LGPL-2.1-or-later
"""The page of vloop edit, used in a real browser."""

import re
import shlex
from pathlib import Path

from browsing import (BROWSER, CONTROL, DRIVER, ENTER, RIGHT, SHIFT, Browser,
                      wait_until)
from editing import Client
from harness import Case, ffmpeg, frames, main, scene

WIDTH, HEIGHT = 320, 180
LUMA = WIDTH * HEIGHT
LEFT_STROKE = (0.2, 0.7), (0.25, 0.8), (0.25, 0.9)
RIGHT_STROKE = (0.7, 0.7), (0.75, 0.8), (0.75, 0.9)
SELECT_ALL = CONTROL + "a\ue000"


def moves(video, x, y):
    """Whether a patch round that share of the picture ever changes."""
    at = int(y * HEIGHT) * WIDTH + int(x * WIDTH)
    return len({frame[at - 3:at + 3] for frame in video}) > 1


def which_move(video):
    return [moves(video, x, 0.8) for x in (0.25, 0.5, 0.75)]


def count_subject(video):
    """The most samples of a subject's chroma in any frame. Water has none."""
    return max(sum(max(pair) <= 104 for pair in zip(
        frame[LUMA:LUMA * 5 // 4], frame[LUMA * 5 // 4:])) for frame in video)


class Page(Case):
    def setUp(self):
        super().setUp()
        self.require_features("editor")
        self.require(BROWSER and DRIVER, "chromium and chromedriver")
        self.page = Browser()
        self.addCleanup(self.page.close)

    def film(self, name="in.y4m", more="", length=45):
        scene("new.y4m", f"scene=lake noise=2 {more}", length, (WIDTH, HEIGHT))
        return str(Path("new.y4m").rename(name).resolve())

    def launch(self, *words):
        self.client = Client(
            self.start("edit", *words, "--no-browser", "--json"))
        self.page.open(self.client.url)

    def edit(self, **how):
        self.launch(self.film(**how))
        self.page.settle()

    def edits(self):
        self.page.settle()
        return self.client.json("GET", "edits")["edits"]

    def begin_export(self, name):
        self.page.click("[data-tool=export]")
        self.page.type("#name", SELECT_ALL + name + ENTER)
        self.page.click("#export-start")

    def export(self, name="out.y4m"):
        self.begin_export(name)
        self.page.wait(f"$('#job-title').innerText == 'Saved {name}'")
        return frames(name)

    def assert_no_errors(self, *expected):
        """The browser logs a replaced track's 410, which is no fault."""
        self.assertEqual([
            text for text in self.page.errors()
            if not any(f"status of {n}" in text for n in (410, *expected))
        ], [])

    def test_painting_with_undo_redo_and_reload(self):
        page = self.page
        self.edit()
        page.press("b")
        page.paint(*LEFT_STROKE)
        page.paint(*RIGHT_STROKE)
        self.assertEqual(which_move(self.export()), [True, False, True])
        page.press(CONTROL, "z")  # The name.
        page.press(CONTROL, "z")
        page.press(CONTROL, "z")
        self.assertEqual(self.edits(), {})

        page.send("/refresh")
        page.settle()
        page.press(CONTROL, SHIFT, "z")
        self.assertEqual(which_move(self.export("a.y4m")),
                         [True, False, False])
        page.press("b")
        page.click("#invert")
        self.assertEqual(which_move(self.export("b.y4m")),
                         [False, True, True])
        self.assert_no_errors()

    def test_keyboard_pen_and_fingers(self):
        page = self.page
        self.edit()
        for keys in "b", "f", ENTER, SHIFT + RIGHT:
            page.press(*keys)
        page.paint(*LEFT_STROKE, kind="pen", pressure=0.3)
        mask = self.edits()["mask"]
        dab, line, light = (each["points"] for each in mask["strokes"])
        self.assertEqual((mask["background"], dab[:2]), ("move", [160, 90]))
        self.assertGreater(line[3], line[0])
        self.assertLess(light[2], dab[2] / 2)

        page.drag(page.locate((0.45, 0.5), (0.3, 0.5)),
                  page.locate((0.55, 0.5), (0.7, 0.5)), kind="touch")
        page.wait("$('#zoom-fit').innerText != 'Fit'")
        self.assertEqual(self.edits()["mask"], mask)
        self.assert_no_errors()

    def test_a_tool_key_leaves_a_focused_list_alone(self):
        self.edit()
        self.page.run("$('[data-option=method]').focus()")
        self.page.press("b")
        self.assertEqual(self.edits(), {})
        self.page.wait_to_see("#panel-brush")

    def test_advice_and_refusals_name_the_controls(self):
        self.edit()
        self.page.type("#length", "soon" + ENTER)
        self.page.wait("$('#message').innerText.includes('“Length”')")
        self.client.edit({"mask": {
            "width": 9, "height": 99, "background": "freeze"}})
        self.page.wait("$('#error').innerText.includes('Clear them')")
        root = Path(__file__).resolve().parents[3] / "gst-libs/gst/vloop"
        for name in "methods/loop/advice.c", "subject/subjects-describe.c":
            source = re.sub(r'"\s+"', "", (root / name).read_text())
            texts = re.findall(r'"(.* --.*)"', source.replace("%u", "1"))
            self.assertTrue(texts)
            for text in self.page.run(
                    "return args.map((await import('/words.js')).reword)",
                    *texts):
                self.assertNotIn("--", text)

    def test_trimming(self):
        """The clip's second half is dark, and only that is kept."""
        ffmpeg("-i", self.film("lit.y4m", length=90), "-vf",
               "lutyuv=y=val/4:enable='gte(n,45)'", "in.y4m")
        self.launch("in.y4m")
        self.page.settle()
        across = self.page.run("return $('#clip-strip').clientWidth")
        self.page.slide("#handle-stop", 30)
        for _ in range(3):
            self.page.type("#handle-stop", SHIFT + RIGHT)
        start = self.page.run("return +$('#handle-start').ariaValueNow")
        self.page.slide("#handle-start", (2 - start) / 3 * across)
        options = self.edits()["options"]
        self.assertAlmostEqual(float(options["start"]), 2, delta=0.05)
        self.assertEqual(options["stop"], "3")
        video = self.export()
        self.assertLess(max(max(frame[:LUMA]) for frame in video), 80)
        self.assertLessEqual(len(video), 31)
        self.assert_no_errors()

    def test_removing_a_subject(self):
        page = self.page
        self.edit(more="subjects=crosses", length=180)
        self.assertGreater(count_subject(self.export("kept.y4m")), 100)
        place = self.client.review(self.client.solve())["subjects"][0]["place"]
        page.press("s")
        page.wait_to_see("#part-list .part")
        page.paint((place["x"], place["y"]))
        page.click("#part-menu [value=remove]")
        self.assertLess(count_subject(self.export()), 10)
        page.press("s")
        page.click("#part-list [value=auto]")
        self.assertEqual(self.edits()["subjects"], [])
        self.assert_no_errors()

    def test_a_drag_is_one_step_and_a_refused_value_is_none(self):
        page = self.page
        self.edit()
        page.slide("#dynamism", -300)
        self.assertEqual(self.edits(), {"options": {"dynamism": "0"}})
        page.type("#length", "soon" + ENTER)
        page.wait("$('#message').innerText.includes('soon')")
        page.click("#undo")
        self.assertEqual(self.edits(), {})
        self.assert_no_errors(400)

    def test_crop_compare_replace_and_download(self):
        page = self.page
        self.edit()
        page.press("c")
        page.click("[data-shape='1:1']")
        page.settle()
        page.slide("#crop-frame", 400)
        self.assertEqual(self.edits()["options"], {"crop": "1:1@0.7188,0.5"})
        page.press("d")
        page.wait("$('#compare-fade').width == 180")
        Path("out.y4m").write_text("old")
        self.begin_export("out.y4m")
        page.click("#replace [value=replace]")
        page.click("#download")
        self.assertEqual(len(frames("out.y4m")[0]), 180 * 180 * 3 // 2)
        copy = Path(page.folder.name, "out.y4m")
        wait_until(copy.exists)
        self.assertEqual(copy.read_bytes(), Path("out.y4m").read_bytes())
        self.assert_no_errors(409)

    def test_a_retouched_still(self):
        page = self.page
        self.edit()
        page.click("#still-save")
        still = Path(page.folder.name, "in-still.png")
        wait_until(still.exists)
        ffmpeg("-i", still, "-vf", "drawbox=h=20:c=white:t=fill", "white.png")
        page.type("#still-input", str(Path("white.png").resolve()))
        page.wait_to_see("#still-file")
        page.press("b")
        page.paint(*LEFT_STROKE)
        video = self.export()
        self.assertGreater(min(min(frame[:WIDTH]) for frame in video), 230)
        self.assertEqual(which_move(video), [True, False, False])
        self.assert_no_errors()

    def test_the_brush_on_a_cropped_texture(self):
        page = self.page
        self.edit()
        page.click("[data-mode=texture]")
        page.settle()
        loop = self.client.solve()
        self.assertEqual(page.run("return $('#length').placeholder"),
                         f"{loop['n_frames'] / loop['rate']:.0f} s")
        page.type("#length", "2" + ENTER)
        page.click("[data-tool=crop]")
        page.click("[data-shape=free]")
        page.settle()
        page.press("b")
        page.paint((0, 1))
        x, y, _ = self.edits()["mask"]["strokes"][0]["points"]
        self.assertLess(abs(x - 32) + abs(y - 162), 2)
        self.export("crop.y4m")
        video = frames("crop.y4m", f"scale={WIDTH}:{HEIGHT}:flags=neighbor")
        self.assertEqual([moves(video, x, 0.97) for x in (0.02, 0.5)],
                         [True, False])
        self.assert_no_errors()

    def test_two_tabs(self):
        page = self.page
        self.edit()
        first = page.send("/window", "GET")
        page.send("/window", handle=page.send("/window/new")["handle"])
        page.open(self.client.url)
        page.settle()
        page.press("b")
        page.paint(*LEFT_STROKE)
        page.settle()
        page.send("/window", handle=first)
        page.wait("$('#message').innerText.includes('another tab')")
        page.press("b")
        page.paint(*RIGHT_STROKE)
        self.assertEqual(which_move(self.export()), [True, False, True])

    def test_a_dropped_clip_with_a_hostile_name(self):
        page = self.page
        name = "<img src=x onerror=alert(1)> '$(id)\" &#.y4m"
        Path("from").mkdir()
        clip = self.film(f"from/{name}")
        self.launch()
        page.wait_to_see("#drop")
        for kind in "dragEnter", "dragOver", "drop":
            page.devtools("Input.dispatchDragEvent", type=kind, x=400, y=400,
                          data={"items": [], "files": [clip],
                                "dragOperationsMask": 1})
        page.settle()
        self.assertEqual(page.text("#clip-name"), name)
        self.assertEqual(which_move(self.export()), [True] * 3)
        page.type("#name", SELECT_ALL + "take 1.2" + ENTER)
        self.assertEqual(self.edits()["output"], "take 1.2.y4m")
        page.click("#copy")
        page.wait_to_see("#command")
        words = shlex.split(page.text("#command"))
        self.assertEqual(Path(words[1]).name, name)
        self.assertIsNone(page.run("return $('img[src=x]')"))
        self.assert_no_errors()

    def test_a_lost_link_a_wrong_token_and_the_command_gone(self):
        page = self.page
        self.edit()
        page.devtools("Network.enable")
        page.devtools("Network.setBlockedURLs", urls=["*/api/*"])
        page.slide("#dynamism", -300)
        page.wait("$('#link').innerText.includes('not saved')")
        page.devtools("Network.setBlockedURLs", urls=[])
        page.wait("$('#activity').innerText == 'Saved'")
        self.assertEqual(self.edits(), {"options": {"dynamism": "0"}})

        page.open(self.client.url + "0")
        page.wait("$('#link')?.innerText.includes('wrong token')")
        page.open(self.client.url)
        page.settle()
        self.client.process.kill()
        page.wait_to_see("#link")
        self.assertIn("has stopped", page.text("#link"))


if __name__ == "__main__":
    main()
