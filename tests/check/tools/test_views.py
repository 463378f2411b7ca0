# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop views."""

import array
import cmath
from pathlib import Path

import harness
from harness import difference, ffmpeg, scene, tool


def view(path, x, frames=1):
    return scene(path, f"scene=depth period=400000000 viewpoint-x={x}",
                 frames, (128, 72))


def frames(path):
    return Path(path).read_bytes().split(b"FRAME\n")[1:]


def take(name, x, sound, rate=8000):
    """Two seconds of a view, with the sound of an expression."""
    ffmpeg(f"-i {view('silent.y4m', x, 60)} -f lavfi -i "
           f"aevalsrc={sound}:s={rate}:d=2 -c:v ffv1 -c:a pcm_f32le", name)
    return name


def listen(path):
    return array.array("f", ffmpeg(f"-i {path} -ac 1 -ar 8000 -f f32le -"))


def level(samples, pitch):
    """The mean amplitude of a tone, in pieces of 50 ms."""
    pieces = [samples[i:i + 400] for i in range(0, len(samples) - 399, 400)]
    return sum(abs(sum(x * cmath.exp(2j * cmath.pi * pitch * i / 8000)
                       for i, x in enumerate(piece))) / 200
               for piece in pieces) / len(pieces)


class Views(harness.Case):
    def test_it_stands_still_or_sweeps(self):
        clips = view("a.y4m", 0), view("b.y4m", 0.2), view("c.y4m", 0.8)
        truth, = frames(view("true.y4m", 0.4))

        result = self.json("views", *clips, "at.y4m", "--position", "0.5",
                           "--length", "100ms")
        self.assertEqual(result["inputs"], list(clips))
        self.assertAlmostEqual(result["views"][1]["position"], 0.25, 1)
        self.assertLess(difference(frames("at.y4m")[-1], truth), 1.5)

        out, _ = self.vloop("views", *clips, "sweep.y4m", "--length", "1s")
        self.assertIn("from 3 views", out)
        sweep = frames("sweep.y4m")
        self.assertEqual([sweep[0], sweep[15]],
                         frames("a.y4m") + frames("c.y4m"))
        steps = list(map(difference, sweep, sweep[1:]))
        for turn in 0, 14, 15:
            self.assertLess(steps[turn], 0.4 * steps[7])

    def test_a_mask_freezes_a_part_in_every_view(self):
        clips = view("a.y4m", 0, 30), view("b.y4m", 0.2, 30)
        Path("mask.pgm").write_bytes(
            b"P5 128 72 255\n" + (b"\0" * 64 + b"\xff" * 64) * 72)
        self.vloop("views", *clips, "out.y4m", "--position", "1", "--length",
                   "400ms", "--mask", "mask.pgm", "--no-trim")
        rows = [frame[48 * 128:49 * 128] for frame in frames("out.y4m")]
        self.assertEqual(len({row[:56] for row in rows}), 1)
        self.assertGreater(len({row[72:] for row in rows}), 3)

    def test_the_sound_is_that_of_the_place(self):
        clips = (take("a.mkv", 0, "0.4*sin(2*PI*400*t)"),
                 take("b.mkv", 0.3, "0.4*sin(2*PI*1000*t)", 11025))
        self.vloop("views", *clips, "out.mkv", "--length", "4s")
        sound = listen("out.mkv")
        for second, first_level, second_level in ((0, 0.4, 0), (1, 0.28, 0.28),
                                                  (2, 0, 0.4)):
            heard = sound[max(8000 * second - 400, 400):][:800]
            self.assertAlmostEqual(level(heard, 400), first_level, delta=0.05)
            self.assertAlmostEqual(level(heard, 1000), second_level,
                                   delta=0.05)

        result = self.json("views", *clips, "none.mkv", "--length", "100ms",
                           "--no-audio")
        self.assertFalse(result["has_sound"])

    def test_the_sound_keeps_time_with_the_picture(self):
        """Its loudness swings with the pendulum, in 12 frames."""
        clips = (take("a.mkv", 0, "(0.3+0.25*cos(5*PI*t))*sin(2*PI*400*t)"),
                 view("b.y4m", 0.3, 60))
        tool(*"gst-launch-1.0 -q viewinterp name=v position=1 num-buffers=150"
             " ! queue ! y4menc ! filesink location=out.y4m async=false"
             " vloopclipsrc name=a location=a.mkv a.video_src ! v.sink_0"
             " a.audio_src ! v.audio_sink vloopclipsrc location=b.y4m"
             " ! v.sink_1 v.audio_src ! queue ! filesink location=out.raw"
             " async=false".split())
        sound = array.array("f", Path("out.raw").read_bytes())
        shown, period = frames("out.y4m"), frames(clips[1])[:12]
        for n in range(5, 145, 7):
            phase = min(range(12), key=lambda t: difference(
                shown[n][::7], period[t][::7]))
            wanted = 0.3 + 0.25 * cmath.cos(cmath.pi * phase / 6).real
            heard = level(sound[n * 800 // 3 - 200:][:400], 400)
            self.assertAlmostEqual(heard, wanted, delta=0.07)

    def test_messages_name_the_files(self):
        view("a.y4m", 0)
        scene("lake.y4m", "scene=lake", 1, (128, 72))
        Path("empty.mp4").touch()

        _, err = self.vloop("views", "a.y4m", "lake.y4m", "out.y4m",
                            "--length", "100ms")
        self.assertIn("a.y4m and lake.y4m have too little in common", err)
        self.refuses(["views", "a.y4m", "empty.mp4", "new.y4m"], "empty.mp4: ")
        self.refuses(["views", "a.y4m", "lake.y4m", "lake.y4m", "--force"],
                     "never overwritten")
        self.refuses(["views", *["a.y4m"] * 65, "new.y4m"], "limit is 64",
                     status=2)

    def test_a_source_that_links_late_is_waited_for(self):
        view("a.y4m", 0)
        view("b.y4m", 0.5)
        tool(*"gst-launch-1.0 -q viewinterp name=v position=1 num-buffers=1"
             " ! y4menc ! filesink location=out.y4m"
             " vloopclipsrc location=a.y4m ! v.sink_0"
             " filesrc location=b.y4m ! identity sleep-time=30000"
             " ! decodebin ! v.sink_1".split())
        self.assertEqual(frames("out.y4m"), frames("b.y4m"))


if __name__ == "__main__":
    harness.main()
