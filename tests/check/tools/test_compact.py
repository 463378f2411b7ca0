# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop pack, and playing what it writes."""

import array
import os
import shutil
from pathlib import Path

import harness
from patches import LEFT, RIGHT, moves, two_patches

ENV = dict(os.environ, LC_ALL="C")
PLAIN = ("--stabilize", "off", "--no-trim")
FREE = ("--effort", "best", "--free-run")


class Compact(harness.Case):
    def launch(self, name, query, rest, status=0):
        return self.vloop(
            "-q", "--no-fault", "videotexturesrc", "name=s",
            f"uri=vloop://{Path(name).resolve()}?{query}", *rest.split(),
            program="gst-launch-1.0", env=ENV, status=status)[1]

    def play(self, name, n_frames, query=""):
        self.launch(name, f"num-buffers={n_frames}&{query}",
                    "! videoconvert ! video/x-raw,format=I420 ! y4menc "
                    "! filesink location=played.y4m")
        return harness.frames("played.y4m")

    def assert_refused(self, name, phrase, query=""):
        self.assertIn(phrase, self.launch(
            name, f"num-buffers=1&{query}", "! fakesink", status=1))

    def test_a_lossless_pair_plays_the_loop_at_each_level(self):
        two_patches("in.y4m")
        result = self.json("pack", "in.y4m", "c.y4m")
        self.assertEqual(result["compact_location"], "c.y4m.vloop")
        self.assertEqual(result["n_compact_bytes"],
                         os.path.getsize("c.y4m.vloop"))
        self.assertEqual(len(result["regions"]), 2)
        for words, query in (("", ""), ("--dynamism 0", "dynamism=0"),
                             ("--freeze 1", "region-levels=1=0")):
            self.vloop("in.y4m", "loop.y4m", "-f", *words.split())
            loop = harness.frames("loop.y4m")
            self.assertEqual(result["n_frames"], len(loop) + 1)
            self.assertTrue(
                self.play("c.y4m", 2 * len(loop), query) == 2 * loop, words)

    def test_decoding_again_gives_the_same_frames(self):
        two_patches("in.y4m", periods=(37, 53), frames=70)
        harness.pattern("photo.png", frames=1)
        for source, name, words in (("in.y4m", "a.mkv", ()),
                                    ("in.y4m", "b.mp4", FREE + PLAIN),
                                    ("photo.png", "c.mkv", ())):
            self.vloop("pack", source, name, *words)
            again = f"&video-location={Path(name).resolve()}"
            for query in "", "region-levels=1=0":
                self.assertTrue(self.play(name, 120, query + again)
                                == self.play(name, 120, query), (name, query))
        self.assert_refused("a.mkv", "No such file", "video-location=/missing")

    def test_a_saved_plan_packs_to_the_same_pair(self):
        two_patches("in.y4m")
        for name in "a.y4m", "b.y4m":
            self.vloop("pack", "in.y4m", name, "--plan", "saved")
        for ending in "", ".vloop":
            self.assertTrue(Path("a.y4m" + ending).read_bytes()
                            == Path("b.y4m" + ending).read_bytes())

    def test_each_part_is_held_after_its_turn_and_runs_free(self):
        two_patches("in.y4m", periods=(37, 53), frames=70)
        result = self.json("pack", "in.y4m", "c.y4m", *FREE, *PLAIN)
        self.assertEqual(result["n_frames"], 1 + 53)
        left = harness.frames("c.y4m", LEFT)
        self.assertEqual(set(left[37:]), {left[37]})

        self.play("c.y4m", 160)
        for side, period in (LEFT, 37), (RIGHT, 53):
            video = harness.frames("played.y4m", side)
            self.assertTrue(video[period:] == video[:-period])
            self.assertLess(harness.wrap_step(video[:period]), 1.2)

    def test_scaled_and_bouncing_loops(self):
        two_patches("in.y4m", frames=50)
        for words in ("--length 3.6", "--length 3.7", "--method bounce"):
            self.vloop("pack", "in.y4m", "c.y4m", "-f", *words.split())
            self.vloop("in.y4m", "loop.y4m", "-f", *words.split())
            loop = harness.frames("loop.y4m")
            played = self.play("c.y4m", len(loop))
            self.assertLess(max(map(
                harness.difference, played[::7], loop[::7])), 0.1, words)

    def test_lossy_pairs_keep_still_what_is_still(self):
        two_patches("in.y4m")
        for name in "c.webm", "c.mp4":
            self.vloop("pack", "in.y4m", name)
            self.play(name, 20, "region-levels=2=0")
            self.assertEqual(moves("played.y4m"), [True, False])
        harness.ffmpeg("-i c.mp4 -c:v mjpeg -q:v 8 other.mkv")
        self.play("other.mkv", 20, "compact-location=c.mp4.vloop&dynamism=0")
        self.assertEqual(moves("played.y4m"), [False, False])

    def test_odd_sizes_and_other_pixels(self):
        for pixels, name in ("rgb24", "c.mp4"), ("rgba", "c.mkv"), (
                "yuv422p10le", "c.mov"), ("gray", "c.webm"):
            harness.ffmpeg(
                "-f lavfi -i testsrc=s=97x65:r=30 -frames:v 12 -c:v ffv1 -vf "
                f"format={pixels} in.mkv")
            self.vloop("pack", "in.mkv", name, *harness.UNCHANGED)
            self.launch(name, "num-buffers=30&view=classes", "! fakesink")
            self.launch(name, "num-buffers=22", "! videoconvert ! video/x-raw,"
                        "format=RGB ! pngenc ! multifilesink location=%d.png")
            crop = "crop={width}:{height}:0:0".format(**harness.probe(name))
            for played, source in (0, 0), (11, 11), (21, 1):
                wanted = harness.as_rgb(
                    "in.mkv", f"trim=start_frame={source},format=rgb24,{crop}")
                self.assertLess(harness.difference(
                    harness.as_rgb(f"{played}.png"), wanted), 4, pixels)

    def test_sound_carries_on(self):
        two_patches("in.mkv", "-f lavfi -i sine=440:r=48000:d=3 -c:v ffv1")
        self.assertTrue(self.json("pack", "in.mkv", "c.mp4")["has_sound"])
        self.launch("c.mp4", "duration=8s",
                    "s.video_src ! queue ! fakesink s.audio_src ! queue "
                    "! audioconvert ! audio/x-raw,format=F32LE,channels=1 "
                    "! filesink location=sound.raw")
        samples = array.array("f", Path("sound.raw").read_bytes())
        self.assertEqual(len(samples), 8 * 48000)
        # The tone's peak is 1/8, so its largest step is 0.0072.
        self.assertLess(
            max(abs(a - b) for a, b in zip(samples, samples[1:])), 0.01)
        self.assertGreater(min(max(samples[i:i + 120])
                               for i in range(0, len(samples), 120)), 0.1)

    def test_a_pair_that_does_not_belong_together(self):
        two_patches("in.y4m")
        self.vloop("pack", "in.y4m", "c.mp4")
        for filters, phrase in (("hflip", "the pictures differ"),
                                ("reverse", "the pictures differ"),
                                ("scale=80:48", "of 80x48"),
                                ("trim=end_frame=9", "this one 9")):
            harness.ffmpeg(f"-i c.mp4 -vf {filters} d.mp4")
            shutil.copy("c.mp4.vloop", "d.mp4.vloop")
            self.assert_refused("d.mp4", phrase)
        self.assertEqual(len(self.play("d.mp4", 3, "compact-location=")), 3)

        self.assert_refused("c.mp4", "absent", "compact-location=absent")
        os.truncate("c.mp4.vloop", 100)
        self.assert_refused("c.mp4", "c.mp4.vloop")

    def test_refusals(self):
        harness.pattern("in.y4m")
        self.refuses(["pack", "in.y4m", "c.gif"], "compact video", status=2)
        self.refuses(["pack", "in.y4m", "c.mp4", "--size=32"], status=2)
        self.refuses(["pack", "in.y4m", "c.mp4", "--free-run", "--length=2"],
                     "--length", status=2)
        self.refuses(["pack", "in.y4m", "c.mp4", "--plan", "c.mp4.vloop"],
                     "--plan", status=2)
        Path("c.mp4.vloop").write_text("mine")
        self.refuses(["pack", "in.y4m", "c.mp4"], "c.mp4.vloop", "--force")
        self.refuses(["pack", "in.y4m", "c.mp4", "--force"], "not a plan")
        self.assertEqual(Path("c.mp4.vloop").read_text(), "mine")
        harness.ffmpeg("-f lavfi -i testsrc=s=64x48 -frames:v 5 -c:v png -vf "
                       "format=rgba,colorchannelmixer=aa=0.5 in.mov")
        self.refuses(["pack", "in.mov", "d.mp4"], "transparency")


if __name__ == "__main__":
    harness.main()
