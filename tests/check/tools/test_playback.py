# SPDX-License-Identifier: LGPL-2.1-or-later
"""The player's plain items, timed changes, pause, volume and actions."""

import array
import itertools
import socket
import struct
import threading
import time
from pathlib import Path

import harness
import rtmp
import shows
from shows import BLUE, GREEN, QUICK, RED


def advert(path, colour, frames=45, size=(64, 48)):
    """Each frame is brighter than the last."""
    n = size[0] * size[1]
    chroma = b"".join(bytes([value]) * (n // 4) for value in colour)
    Path(path).write_bytes(
        b"YUV4MPEG2 W%d H%d F30:1 Ip A1:1 C420\n" % size + b"".join(
            b"FRAME\n" + bytes([40 + 2 * i]) * n + chroma
            for i in range(frames)))
    return path


def runs(frames):
    """The colours in turn, each with the brightness of its frames."""
    return [(colour, [sum(frame[-3:]) for frame in run])
            for colour, run in itertools.groupby(list(frames), shows.colour_of)
            if colour is not None]


class Plain(shows.Case):
    def assert_whole(self, show, colour, count=45):
        """A slow machine may be late with the next item, but not each time."""
        def is_whole(run):
            return len(run) == count and run == sorted(set(run))

        show.until(lambda: any(
            seen == colour and is_whole(run)
            for seen, run in runs(show.frames)[:-1]), "a whole pass")

    def test_each_plays_once_from_its_first_frame_to_its_last(self):
        show = self.play("--mode", "plain", "--dissolve", "0",
                         advert("a.y4m", RED), advert("b.y4m", BLUE))
        self.assert_whole(show, RED)
        self.assert_whole(show, BLUE)
        show.stop()
        self.assertEqual(shows.cache_entries(), [])

    def test_one_that_is_listed_twice_running_plays_twice(self):
        show = self.play("--mode", "plain", "--dissolve", "0",
                         advert("a.y4m", RED), "a.y4m", advert("b.y4m", BLUE))
        show.see(BLUE)
        show.stop()
        self.assertGreater(len(runs(show.frames)[0][1]), 75)

    def test_a_larger_one_follows_on_the_frame(self):
        def is_on_time():
            show = self.play("--mode", "plain", advert("a.y4m", RED, 75),
                             advert("b.y4m", BLUE, 75, (128, 96)))
            show.see(BLUE)
            show.stop()
            first = runs(show.frames)[0][1]
            return len(first) == len(set(first)) == 75

        self.assertTrue(any(is_on_time() for _ in range(5)))

    def test_an_item_has_its_own_mode(self):
        shows.clip("loop.y4m", GREEN)
        advert("advert.y4m", RED)
        Path("list.m3u").write_text(
            "#EXTM3U\n#EXTINF:1,\nloop.y4m\n"
            "#EXTVLOOP:mode=plain\nadvert.y4m\n")
        show = self.play("list.m3u", "--dissolve", "0", *QUICK)
        self.assert_whole(show, RED)
        show.see(GREEN)
        show.stop()
        self.assertEqual(len(shows.cache_entries("*/result.json")), 1)

    def test_bad_files_are_named_and_the_rest_plays(self):
        whole = Path(harness.pattern("whole.mp4", "-movflags faststart"))
        Path("cut.mp4").write_bytes(whole.read_bytes()[:-150])
        Path("text.mp4").write_text("no video")
        show = self.play("--mode", "plain", "cut.mp4", "text.mp4",
                         advert("a.y4m", RED))
        show.hear("cut.mp4: The file is truncated")
        show.hear("warning: .*text.mp4: ")
        show.see(RED)
        show.stop()

    def test_pause_holds_the_frame_across_a_change(self):
        show = self.play("--mode", "plain", advert("a.y4m", RED, 90),
                         advert("b.y4m", BLUE, 90))
        show.see(RED)
        show.order("pause")
        show.until(lambda: len(set(show.next_frames(4))) == 1, "a held frame")
        before = shows.colour_of(show.frames[-1])
        show.order("next")
        show.see(BLUE if before == RED else RED)
        held = set(show.next_frames(4))
        self.assertEqual(len(held), 1)
        show.order("resume")
        show.until(lambda: show.frames[-1] not in held, "motion")
        show.next_frames(5)
        show.stop()
        levels = runs(show.frames)[-1][1]
        self.assertEqual(levels[0], min(levels))

    def test_volume_lasts_into_sound_of_another_format(self):
        for name, sound in (("a.mov", "0.5|0.5:s=48000"),
                            ("b.mov", "-0.2:s=22050")):
            harness.ffmpeg("-f lavfi -i color=s=64x48:d=2 -f lavfi "
                           f"-i aevalsrc=exprs={sound}:d=2 -c:a pcm_f32le",
                           name)
        show = self.play(
            "--mode", "plain", "--dissolve", "0", "a.mov", "b.mov",
            "--audio-sink",
            "filesink location=sound buffer-mode=unbuffered sync=true")

        def hear(level):
            show.until(lambda: Path("sound").exists() and [level] * 200 == [
                round(sample, 2) for sample in array.array(
                    "f", Path("sound").read_bytes()[-800:])], level)

        hear(0.5)
        show.order("volume 0.5")
        hear(-0.1)
        hear(0.25)
        show.stop()

    def test_muting_does_not_wait_for_the_sound_that_is_queued(self):
        harness.ffmpeg("-f lavfi -i color=s=64x48:d=2 -f lavfi -i "
                       "aevalsrc=exprs=0.5:s=8000:d=2 -c:a pcm_f32le", "a.mov")
        sound = Path("sound")
        show = self.play(
            "--mode", "plain", "a.mov", "--audio-sink",
            "filesink location=sound buffer-mode=unbuffered sync=true")

        def is_prompt():
            show.order("unmute")
            show.until(lambda: sound.exists()
                       and any(sound.read_bytes()[-800:]))
            start = sound.stat().st_size
            show.order("mute")
            show.until(lambda: not any(sound.read_bytes()[-800:]))
            return len(sound.read_bytes().rstrip(b"\0")) - start < 4 * 8000 / 2

        self.assertTrue(any(is_prompt() for _ in range(5)))
        show.stop()

    def test_each_action_has_a_name(self):
        show = self.play(
            "--mode", "plain", "--dissolve", "0", advert("a.y4m", RED, 90),
            "--action", "one=" + advert("b.y4m", GREEN, 12),
            "--action", "two=" + advert("c.y4m", BLUE, 12))
        show.see(RED)
        show.order("trigger three")
        show.hear('There is no action "three"')
        for name, colour in ("two", BLUE), ("one", GREEN):
            def has_played():
                show.order("trigger " + name)
                show.next_frames(45)
                return colour in dict(runs(show.frames)[:-1])

            show.until(has_played, name)
        show.stop()
        seen = runs(show.frames)
        self.assertEqual([colour for colour, _ in seen[:3]], [RED, BLUE, RED])
        levels = sorted({level for colour, run in seen if colour == RED
                         for level in run})
        self.assertEqual(levels.index(seen[2][1][0]),
                         (levels.index(seen[0][1][-1]) + 1) % len(levels))

    def test_a_story_is_not_looped_in_silence(self):
        harness.pattern("long.mp4", frames=900)
        show = self.play("long.mp4", *QUICK)
        show.hear("Showing")
        show.stop()
        self.assertEqual(len(show.said('long.mp4 lasts 30 s.*"plain"')), 1)

    def test_a_clip_with_cuts_is_not_looped_in_silence(self):
        harness.ffmpeg("-filter_complex testsrc2=s=160x96:d=2[a];"
                       "mandelbrot=s=160x96,trim=end=1[b];[a][b]concat "
                       "-pix_fmt yuv420p", "cuts.mp4")
        show = self.play("cuts.mp4", *QUICK)
        show.hear("Showing")
        show.stop()
        self.assertEqual(len(show.said('cuts.mp4 has cuts.*"plain"')), 1)

    def test_a_capture_is_saved_but_never_over_a_file(self):
        camera = rtmp.Camera(shows.clip("a.y4m"))
        show = self.play(camera.url, "--manual", "--max-period", "1s",
                         "--save-folder", ".", *QUICK)
        show.see(RED)
        show.order("save ../loop.mp4")
        show.hear("without a folder")
        show.order("save loop.mp4")
        show.hear("no loop of a camera")
        show.order("capture")
        show.hear("Showing a loop")
        show.order("save a.y4m")
        show.hear("warning: .*a.y4m")
        show.order("save loop.mp4")
        show.until(Path("loop.mp4").exists)
        show.stop()
        saved = harness.frames("loop.mp4")
        self.assertGreaterEqual(len(set(map(bytes, saved))), 15)


class TimeServer:
    """A provider of GStreamer's network time that can be set back."""

    def __init__(self, case):
        self.offset = 10 ** 15
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.uri = "net://%s:%d" % self.socket.getsockname()
        case.addCleanup(self.socket.close)
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        while True:
            packet, peer = self.socket.recvfrom(16)
            self.socket.sendto(packet[:8] + struct.pack(
                ">Q", time.monotonic_ns() + self.offset), peer)


class Wall(shows.InStep):
    def test_a_late_screen_is_in_step(self):
        words = ("--clock", "system", "--mode", "plain",
                 advert("a.y4m", RED, 90))
        self.assert_in_step(self.start_playing(*words),
                            self.start_playing(*words))

    def test_screens_change_on_the_same_frame(self):
        words = ("--clock", "system", "--mode", "plain", "--dissolve", "0",
                 "list.m3u")
        advert("a.y4m", RED, 90)
        advert("b.y4m", BLUE, 90, (128, 96))
        Path("list.m3u").write_text(
            "#EXTM3U\n#EXTINF:2,\na.y4m\n#EXTINF:2,\nb.y4m\n")
        for show in [self.play(*words) for _ in range(2)]:
            show.until(lambda: {RED, BLUE} == {
                colour for colour, run in runs(show.frames)[:-1]
                if len(run) == len(set(run)) == 60}, "whole slots")
            show.stop()

    def test_a_clock_that_is_set_back_does_not_freeze_the_screen(self):
        server = TimeServer(self)
        words = ("--clock", server.uri, "--mode", "plain",
                 advert("a.y4m", RED, 90))
        first = self.start_playing(*words)
        count = len(first.said("Showing"))
        server.offset -= 3601 * 10 ** 9
        first.hear("Showing", count + 1)
        self.assert_in_step(first, self.start_playing(*words))


if __name__ == "__main__":
    harness.main(jobs=4)
