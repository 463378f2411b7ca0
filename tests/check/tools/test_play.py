# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop play: sources, orders, the cache and systemd."""

import os
import signal
import socket
from pathlib import Path

import harness
import rtmp
import shows
from shows import (BLUE, GREEN, QUICK, RED, cache_entries, clip, colour_of,
                   signal_children)


def url_of(server):
    return f"rtsp://127.0.0.1:{server.getsockname()[1]}/camera"


class Playing(shows.Case):
    def test_windows_playlist_in_order_with_times(self):
        os.mkdir("my clips")
        clip("my clips/grün.y4m", GREEN)
        clip("red.y4m")
        clip("blue.y4m", BLUE)
        Path("list.m3u").write_text(
            "#EXTM3U\n#EXTINF:0.3,Green\nmy clips\\grün.y4m\nmissing.mp4\n"
            "#EXTINF:0.3,Red\nC:\\Users\\me\\red.y4m\nblue.y4m\n",
            "utf-16", newline="\r\n")
        show = self.play("list.m3u", *QUICK, "--dissolve", "0")
        show.see(BLUE)
        show.hear("Showing", 3)
        self.assertEqual(show.said(r"Showing .*/(\w+)"),
                         ["grün", "red", "blue"])
        self.assertEqual(len(show.said("warning: .*missing.mp4")), 1)

        seen = [colour_of(frame) for frame in show.frames]
        self.assertNotIn(None, seen[seen.index(GREEN):])
        show.order("previous")
        show.hear("Showing .*red", 2)
        show.order("quit")
        show.end()

    def test_orders_and_signals(self):
        show = self.play(clip("a.y4m"), clip("b.y4m", GREEN), "--action",
                         clip("c.y4m", BLUE, frames=15), "--dissolve", "0")
        show.see(RED)
        show.order("dynamism 0")
        show.until(lambda: len(set(show.next_frames(5))) == 1)
        show.order("dynamism +1")
        show.until(lambda: len(set(show.next_frames(5))) == 5)
        show.order("fly")
        show.hear('no command "fly"')

        def is_triggered():
            show.process.send_signal(signal.SIGUSR2)
            return BLUE in map(colour_of, show.next_frames(5))

        show.until(is_triggered)
        show.process.stdin.close()
        show.process.send_signal(signal.SIGUSR1)
        show.see(GREEN)
        show.stop()

    def test_no_sound_device_is_no_error(self):
        harness.ffmpeg("-f lavfi -i sine=d=1.5 -i", clip("a.y4m"),
                       "-c:v", "ffv1", "-c:a", "flac", "a.mkv")
        for words in (), ("--audio-sink", "filesink location=no/device"):
            show = self.play("a.mkv", *QUICK, *words)
            show.hear("Showing")
            self.assertGreater(len(set(show.next_frames(10))), 1)
            show.stop()
        self.assertTrue(show.said("without sound"))

    def test_rtmp_is_a_camera_whose_timestamps_may_leap(self):
        camera = rtmp.Camera(clip("a.y4m"))
        green = rtmp.encode(clip("b.y4m", GREEN))
        show = self.play(camera.url, "--manual")
        show.see(RED)
        camera.lead = 3600 * 1000
        camera.frames = green
        show.see(GREEN)
        show.until(lambda: len(set(show.next_frames(5))) == 5)
        show.stop()

    def test_next_passes_a_silent_camera(self):
        camera = socket.create_server(("127.0.0.1", 0))
        self.addCleanup(camera.close)
        show = self.play(clip("a.y4m"), url_of(camera), clip("b.y4m", GREEN),
                         *QUICK, "--no-cache", "--dissolve", "0")
        show.see(RED)
        show.order("next")
        show.order("next")
        show.see(GREEN)
        show.stop()
        self.assertEqual(show.said("warning: rtsp"), [])

    def test_a_cameras_secrets_are_not_told(self):
        camera = socket.create_server(("127.0.0.1", 0))
        self.addCleanup(camera.close)
        camera.settimeout(harness.TIMEOUT)
        url = url_of(camera).replace("//", "//me:secret@") + "?key=secret"
        show = self.play(url, clip("a.y4m"), *QUICK, "--no-cache")
        with camera.accept()[0] as caller:
            caller.recv(4096)
            caller.sendall(b"RTSP/1.0 404 Not Found\r\nCSeq: 1\r\n\r\n")
        camera.close()
        show.hear("warning: rtsp")
        show.stop()
        self.assertEqual(show.said("secret"), [])

    def test_dead_camera_does_not_restart_the_solving(self):
        camera = socket.create_server(("127.0.0.1", 0))
        self.addCleanup(camera.close)
        camera.settimeout(harness.TIMEOUT)
        show = self.play(url_of(camera), clip("a.y4m"), *QUICK, "--time", "1")

        def refuse():
            with camera.accept()[0] as caller:
                caller.recv(4096)
                caller.sendall(b"RTSP/1.0 404 Not Found\r\nCSeq: 1\r\n\r\n")

        refuse()
        show.hear("Solving")
        # This makes it a slow clip, which lasts until the camera is retried.
        signal_children(show.process.pid, signal.SIGSTOP)
        refuse()
        signal_children(show.process.pid, signal.SIGCONT)
        camera.close()
        show.see(RED)
        show.stop()
        self.assertEqual(len(show.said("Solving")), 1)

    def test_uncached_faults_name_their_files_once(self):
        for name in "first.mp4", "last.mp4", "action.mp4":
            Path(name).write_text("no video")
        show = self.play("first.mp4", clip("a.y4m"), "last.mp4", *QUICK,
                         "--no-cache", "--no-audio", "--time", "0.1",
                         "--action", "action.mp4")
        show.hear(r"warning: \S*last.mp4")
        show.hear(r"warning: \S*action.mp4")
        show.stop()
        self.assertEqual(len(show.said("warning")), 3, show.lines)
        self.assertTrue(show.said(r"warning: \S*first.mp4"))

    def test_refusals(self):
        Path("bad.mp4").write_text("no video")
        Path("bad.m3u").write_bytes(bytes(range(256)))
        for words, phrase, status in (
                ([], "No input file", 2),
                (["none.mp4"], "none.mp4: Cannot read", 1),
                (["bad.mp4"], "bad.mp4: This is not a video", 1),
                (["bad.m3u"], "bad.m3u: This is not a text file", 1),
                ([".", "--mode", "x"], "--mode cannot be", 2),
                ([".", "--time", "0"], "--time cannot be", 2),
                ([".", "--wall", "2x1", "--tile", "3,1"], "--tile cannot", 2),
                ([".", "--rotate", "45"], "--rotate cannot be", 2),
                ([".", "--clock", "net://x"], "--clock cannot be", 2)):
            with self.subTest(words):
                self.assertIn(phrase, self.vloop(
                    "play", "--video-sink", "fakesink", *words, status=status,
                    env=self.env())[1])

    def test_watchdog_is_fed_only_by_frames(self):
        self.require_features("systemd")
        systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(systemd.close)
        systemd.bind("notify")
        os.mkfifo("screen")
        screen = os.open("screen", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, screen)
        show = self.run_show(
            "play", clip("a.y4m"), *QUICK, "--size", "64x48",
            "--video-sink", "filesink location=screen buffer-mode=unbuffered",
            NOTIFY_SOCKET=os.path.abspath("notify"), WATCHDOG_USEC="400000")
        systemd.settimeout(1)
        heard = []

        def listen(takes_frames):
            try:
                if takes_frames:
                    os.read(screen, 1 << 20)
                heard.append(systemd.recv(1000))
            except (BlockingIOError, TimeoutError):
                return False
            return heard[-1]

        show.until(lambda: listen(True) and heard.count(b"WATCHDOG=1") > 2
                   and any(b"STATUS=Showing" in line for line in heard))
        self.assertEqual(heard.count(b"READY=1"), 1)
        # The screen hangs, while the process and its main loop live on.
        show.until(lambda: not listen(False))
        show.order("ping")
        show.hear("ping")
        self.assertFalse(listen(False))
        show.until(lambda: listen(True) == b"WATCHDOG=1")


class Caching(shows.Case):
    def warm(self, name, *words):
        before = cache_entries("*/poster")
        show = self.play(name, *words)
        show.hear("Showing")
        show.until(lambda: cache_entries("*/poster") != before
                   or not show.said("Solving"))
        show.stop()
        return show

    def test_restart_begins_with_the_picture(self):
        for words in QUICK, ("--mode", "texture"):
            self.assertTrue(self.warm(clip("a.y4m"), *words).said("Solving"))
            show = self.warm("a.y4m", *words)
            self.assertEqual(show.said("Solving|warning"), [])
            shows.wait_for(lambda: show.frames)
            self.assertEqual(colour_of(show.frames[0]), RED)

    def test_kill_during_a_write_loses_nothing(self):
        self.warm(clip("a.y4m"), *QUICK)
        kept = {path: path.read_bytes() for path in cache_entries("*/*")}
        clip("b.y4m", GREEN)

        def is_caught_writing():
            show = self.play("b.y4m", *QUICK)
            show.until(lambda: cache_entries("draft-*/.vloop-*")
                       or show.said("Showing"))
            show.process.kill()
            show.process.wait()
            os.utime("b.y4m")
            return cache_entries("draft-*")

        shows.wait_for(is_caught_writing)
        self.assertEqual({path: path.read_bytes() for path in kept}, kept)
        self.assertEqual(self.warm("a.y4m", *QUICK).said("Solving"), [])
        show = self.play("b.y4m", *QUICK)
        show.see(GREEN)
        show.stop()
        self.assertEqual(show.said("warning"), [])
        self.assertEqual(cache_entries("draft-*"), [])

    def test_damaged_entry_is_solved_again(self):
        self.warm(clip("a.y4m"), *QUICK)
        for path in cache_entries("*/*"):
            os.truncate(path, 30)
        show = self.play("a.y4m", *QUICK)
        show.see(RED)
        show.stop()
        self.assertEqual(len(show.said("Solving")), 1)

    def test_cap_removes_the_oldest(self):
        self.warm(clip("a.y4m"), *QUICK)
        oldest, = cache_entries()
        size = sum(path.stat().st_size for path in oldest.iterdir())
        for name in "b.y4m", "c.y4m":
            self.warm(clip(name), *QUICK, "--cache-size", str(2 * size + 500))
        self.assertEqual(len(cache_entries()), 2)
        self.assertFalse(oldest.exists())

    def test_plays_without_a_cache(self):
        Path("cache").write_text("not a folder")
        show = self.play(clip("a.y4m"), *QUICK)
        show.see(RED)
        show.stop()
        self.assertTrue(show.said("without the cache"))


if __name__ == "__main__":
    harness.main(jobs=7)
