# SPDX-License-Identifier: LGPL-2.1-or-later
"""--speed, --rate, --duration and --pause, and changes nobody asked for."""

import statistics
from pathlib import Path

from harness import (LOSSLESS, UNCHANGED, Reading, difference, ffmpeg, main,
                     pattern, probe, scene, wrap_step)
from test_soundtrack import loudness, samples

SIZE = 96, 64


def frames(path):
    return Path(path).read_bytes().split(b"FRAME\n")[1:]


def steps(video):
    return list(map(difference, video, video[1:] + video[:1]))


def codes(result):
    return [change["code"] for change in result["changes"]]


def lake():
    return scene("lake.y4m", "scene=lake", 90, SIZE)


def with_tone():
    ffmpeg(f"-i {lake()} -f lavfi -i sine=f=440:d=3 {LOSSLESS} -c:a flac "
           "tone.mkv")
    return "tone.mkv"


def circle(path, rate):
    """A pattern that goes round once a second, at 3 pixels in 1/30 s."""
    ffmpeg(f"-f lavfi -i color=s=96x64:r={rate}:d=3 -pix_fmt yuv420p -vf",
           "geq=cb=128:cr=128:lum='st(0,X+15*cos(2*PI*T));"
           "st(1,Y+15*sin(2*PI*T));128+50*sin(ld(0)/3+sin(ld(1)/9))"
           "+50*sin(ld(1)/4+sin(ld(0)/7))'", path)
    return path


class Picture(Reading):
    def test_frames_in_between_follow_the_motion(self):
        words = "--stabilize", "off", "--method", "cut", "--length", "1s"
        self.vloop(circle("in.y4m", 30), "out.y4m", "--rate", "60", *words)
        made, truth = frames("out.y4m"), frames(circle("truth.y4m", 60))[:60]
        first = min(range(60), key=lambda n: difference(made[0], truth[n]))
        truth = truth[first:] + truth[:first]

        self.assertEqual(len(made), 60)
        # The last of these lies across the wrap.
        for n in range(1, 60, 2):
            mix = [(a + b) / 2 for a, b in zip(made[n - 1], made[n - 59])]
            self.assertLess(difference(made[n], truth[n]),
                            0.5 * difference(mix, truth[n]), n)

    def test_speed_keeps_the_filmed_frames(self):
        self.vloop(lake(), "plain.y4m")
        plain = frames("plain.y4m")
        result = self.json("lake.y4m", "slow.y4m", "--speed", "0.5")
        slow = frames("slow.y4m")

        self.assert_rate(result, 30)
        self.assertEqual((slow[::2], codes(result)), (plain, []))
        self.assertAlmostEqual(
            sum(steps(slow)[::2]) / sum(steps(slow)[1::2]), 1, delta=0.2)
        self.assertAlmostEqual(wrap_step(slow), 1, delta=0.4)

        self.vloop("lake.y4m", "fast.y4m", "--speed", "2", "--length", "1s")
        self.vloop("lake.y4m", "two.y4m", "--length", "2s")
        self.assertEqual(frames("fast.y4m"), frames("two.y4m")[::2])

    def test_slow_motion_uses_the_frames_of_a_fast_clip(self):
        clip = pattern("in.y4m", rate="120", frames=48)
        result = self.read(clip, "--speed", "0.25", "--rate", "30")
        self.assertEqual(frames("out.y4m")[:48], frames(clip))
        self.assertEqual(codes(result), [])

    def test_what_is_frozen_stays_still(self):
        Path("mask.pgm").write_bytes(
            b"P5 96 64 255\n" + (b"\0" * 48 + b"\xff" * 48) * 64)
        self.vloop(circle("in.y4m", 30), "out.y4m", "--speed", "0.4",
                   "--mask", "mask.pgm", "--stabilize", "off")
        rows = [frame[30 * 96:31 * 96] for frame in frames("out.y4m")]
        self.assertEqual(len({row[:48] for row in rows}), 1)
        self.assertGreater(len({row[48:] for row in rows}), 50)

    def test_other_formats_and_odd_sizes(self):
        for format_, size in (("yuv420p10le", "64x48"), ("yuv444p", "33x17"),
                              ("bgra", "35x21"), ("gray", "2x2")):
            with self.subTest(format_):
                clip = pattern("in.mkv", f"-c:v ffv1 -pix_fmt {format_}", size)
                self.read(clip)
                plain = frames("out.y4m")
                self.read(clip, "--speed", "0.5")
                slow = frames("out.y4m")
                self.assertEqual(slow[::2], plain)
                self.assertLess(max(steps(slow)), max(steps(plain)) + 0.5)

    def test_a_duration_is_exact_and_loops(self):
        lake()
        circle("round.y4m", 30)
        for words, n_frames in (
                ("lake.y4m --duration 7s", 210),
                ("lake.y4m --duration 1.1s", 33),
                ("lake.y4m --duration 5s --length 1.5s", 150),
                ("lake.y4m --duration 5s --rate 25 --speed 0.6", 125),
                ("round.y4m --duration 4.5s", 135),
                ("texture round.y4m --duration 4s --speed 0.5", 120)):
            with self.subTest(words):
                self.vloop(*words.split(), "out.y4m", "--force",
                           "--stabilize", "off")
                video = frames("out.y4m")
                self.assertEqual(len(video), n_frames)
                self.assertAlmostEqual(wrap_step(video), 1, delta=0.5)

    def test_a_rate_is_rounded_for_a_duration(self):
        clip = pattern("in.y4m", rate="30000/1001", frames=16)
        result = self.read(clip, "--duration", "2s")
        self.assertEqual((result["duration"], result["n_frames"]), (2, 60))
        self.assertEqual(frames("out.y4m")[:16], frames(clip))
        self.assertEqual(codes(result), ["rate-rounded"])
        self.assert_rate(self.read(clip, "--duration", "2.002s"), 29.97)

    def test_a_speed_that_gives_way_is_reported(self):
        result = self.json(lake(), "out.y4m", "--length", "2s",
                           "--duration", "5s")
        self.assertEqual(codes(result), ["speed-changed"])
        self.assertIn("20% faster", result["changes"][0]["text"])

    def test_a_pause_is_eased(self):
        circle("in.y4m", 30)
        for words in (), ("texture", "--loop"):
            self.vloop(*words, "in.y4m", "out.y4m", "--length", "2s", "-f",
                       "--pause", "1s", "--stabilize", "off")
            moves = steps(frames("out.y4m"))
            self.assertEqual(len(moves), 90)
            self.assertEqual(moves[76:], [0] * 14)
            self.assertLess(
                max(abs(a - b) for a, b in zip(moves, [0] + moves)),
                0.25 * statistics.median(moves))

    def test_the_other_commands(self):
        scene("pan.y4m", "scene=lake pan-distance=160 pan-duration=4000000000",
              120)
        for x in 0, 0.2:
            scene(f"{x}.y4m", f"scene=depth viewpoint-x={x}", 30, SIZE)
        for words in (f"texture {lake()} --length 3s",
                      "lake.y4m --free-run --length 3s",
                      "panorama pan.y4m --duration 3s",
                      "panorama pan.y4m --tour --duration 3s",
                      "views 0.y4m 0.2.y4m --sweep 3s"):
            with self.subTest(words):
                self.vloop(*words.split(), "out.y4m", "--force",
                           "--speed", "0.5", "--rate", "20")
                self.assertEqual(probe("out.y4m")["r_frame_rate"], "20/1")
                self.assertEqual(len(frames("out.y4m")), 60)
                self.assertGreater(len(set(frames("out.y4m"))), 25)

    def test_bad_values_are_refused_before_reading(self):
        for words, phrase in (("--speed 0", "--speed"),
                              ("--speed -1", "--speed"),
                              ("--speed nan", "--speed"),
                              ("--rate 0", "--rate"),
                              ("--rate 1000", "--rate"),
                              ("--duration 0", "--duration"),
                              ("--duration 11:00:00", "--duration"),
                              ("--duration 2s --pause 2s", "--pause"),
                              ("--duration 2s --length 3s", "--length"),
                              ("--duration 2s --repeat 2", "--repeat"),
                              ("--free-run --pause 1s", "needs a loop"),
                              ("texture --pause 1s", "--loop")):
            with self.subTest(words):
                self.refuses([*words.split(), "absent.mp4", "out.mp4"], phrase,
                             status=2)


class Sound(Reading):
    def test_it_follows_at_its_own_pitch(self):
        usual = loudness(samples(with_tone()))
        for speed in "0.5", "1.5":
            result = self.json("tone.mkv", "out.mkv", "--speed", speed,
                               "--length", "1.6s", "--repeat", "2", "-f")
            heard = samples("out.mkv")
            self.assertEqual(codes(result), [])
            self.assertAlmostEqual(len(heard), 3.2 * 48000, delta=48)
            rises = sum(a < 0 <= b for a, b in zip(heard, heard[1:]))
            self.assertAlmostEqual(rises / 3.2, 440, delta=2)
            for start in range(0, len(heard) - 480, 480):
                self.assertAlmostEqual(
                    loudness(heard[start:start + 436]) / usual, 1, delta=0.15)

    def test_it_rests_in_a_pause(self):
        usual = loudness(samples(with_tone()))
        self.vloop("tone.mkv", "out.mkv", "--length", "2s", "--pause", "1s")
        heard = samples("out.mkv")
        self.assertGreater(loudness(heard[48000:96000]), 0.9 * usual)
        self.assertLess(loudness(heard[:2400]), 0.1 * usual)
        self.assertLess(loudness(heard[-20000:]), 1e-4)

    def test_it_is_dropped_with_a_note(self):
        result = self.json(with_tone(), "out.mkv", "--speed", "0.25")
        self.assertFalse(result["has_sound"])
        self.assertEqual(codes(result), ["sound-dropped"])
        self.assertEqual(codes(self.json(
            "tone.mkv", "mute.mkv", "--speed", "0.25", "--no-audio")), [])


class Changes(Reading):
    def test_repeated_frames(self):
        ffmpeg(f"-i {circle('film.y4m', 24)} -vf fps=30 in.y4m")
        result = self.read("in.y4m")
        self.assert_rate(result, 24)
        self.assertEqual(codes(result), ["repeats-dropped"])
        out, _ = self.vloop("in.y4m", "out.y4m", "--force", *UNCHANGED)
        self.assertIn("24 a second", out)

        result = self.read("in.y4m", "--rate", "30")
        self.assert_rate(result, 30)
        self.assertEqual(codes(result), [])

    def test_a_fast_clip(self):
        clip = pattern("in.y4m", rate="120", frames=48)
        for words in (), ("--speed", "0.5"):
            result = self.read(clip, *words)
            self.assert_rate(result, 60)
            self.assertEqual(codes(result), ["rate-limited"])

    def test_an_uneven_clip(self):
        clip = pattern("in.mkv", "-c:v ffv1 -vsync 0 -vf "
                       "setpts=(N+2*trunc(N/4))/30/TB", frames=40)
        self.assertIn("rate-evened", codes(self.read(clip)))

    def test_an_interlaced_clip(self):
        clip = pattern("in.y4m", "-vf interlace", rate="60")
        self.assertIn("deinterlaced", codes(self.read(clip)))


if __name__ == "__main__":
    main()
