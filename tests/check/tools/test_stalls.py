# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop play: no item holds up the show, and a slow one is not given up."""

import http.server
import os
import signal
import socket
import threading
import time
from pathlib import Path

import harness
import shows
from shows import BLUE, GREEN, QUICK, RED, clip, plain

# The player's limits, in seconds, with some to spare.
NO_FRAMES, NO_INPUT = 23, 34
CUT = (*QUICK, "--dissolve", "0", "--no-audio")


def playlist(*entries):
    Path("list.m3u").write_text("".join(f"{entry}\n" for entry in entries))
    return "list.m3u"


class SpecialFiles(shows.Case):
    def test_entries_are_skipped(self):
        os.mkfifo("pipe.mp4")
        os.mkfifo("a#pipe")
        os.symlink("pipe.mp4", "link.mp4")
        here = os.getcwd()
        entries = (
            "pipe.mp4", clip("a.y4m"), "link.mp4", "/dev/zero", "/dev/stdin",
            f"file://{here}/pipe.mp4", f"vloop://{here}/a#pipe?seed=1",
            f"videotexture://localhost{here}/pip%65.mp4",
            clip("b.y4m", GREEN))
        for words in (), ("--no-cache",):
            show = self.play(playlist(*entries), *CUT, "--time", "0.3", *words)
            show.see(RED)
            show.see(GREEN)
            show.hear("not a regular file", 5)
            show.stop()
            self.assertEqual(
                sorted(show.said(r"([^/]+): This is not a regular file")),
                ["a#pipe", "link.mp4", "pipe.mp4", "stdin", "zero"])

    def test_next_goes_past_them(self):
        os.mkfifo("pipe")
        show = self.play(clip("a.y4m"), "pipe", clip("b.y4m", GREEN), *CUT,
                         "--action", "pipe", "--time", "1000")
        show.see(RED)
        show.order("next")
        show.see(GREEN)
        show.stop()

    def test_playlist_that_becomes_a_pipe(self):
        show = self.play(playlist(clip("a.y4m"), clip("b.y4m", GREEN)), *CUT)
        show.see(RED)
        os.mkfifo("pipe")
        os.rename("pipe", "list.m3u")
        show.hear("list.m3u: This is not a regular file")
        show.order("next")
        show.see(GREEN)
        show.stop()

    def test_alone_it_is_an_error(self):
        os.mkfifo("pipe")
        os.mkfifo("pipe.m3u")
        for words in (["pipe"], ["pipe.m3u"], ["--mode", "panorama", "pipe"],
                      ["--mode", "views", clip("a.y4m"), "pipe"]):
            with self.subTest(words):
                self.assertIn("This is not a regular file", self.vloop(
                    "play", "--video-sink", "fakesink", *words, status=1,
                    env=self.env())[1])


class Waiting(shows.Case):
    def env(self, **changes):
        return {name: value for name, value in super().env(**changes).items()
                if not name.lower().endswith("_proxy")}

    def serve(self, data, seconds):
        """An HTTP server that takes so long over the data, and then hangs."""
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.wfile.write(
                    b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n" % length)
                step = len(data) // seconds + 1
                for start in range(0, len(data), step):
                    self.wfile.write(data[start:start + step])
                    time.sleep(1)
                self.rfile.read()

        length = os.path.getsize("remote.y4m")
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.handle_error = lambda *words: None
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}/remote.y4m"

    def full_server(self):
        """Its backlog is full, so that connecting to it blocks."""
        server = socket.create_server(("127.0.0.1", 0), backlog=0)
        self.addCleanup(server.close)
        self.addCleanup(socket.create_connection(server.getsockname()).close)
        return f"127.0.0.1:{server.getsockname()[1]}"

    def between(self, entry, *words):
        show = self.play(clip("a.y4m"), entry, clip("b.y4m", GREEN), *CUT,
                         "--time", "1000", *words)
        show.see(RED)
        show.order("next")
        return show

    def test_server_that_stops_sending_is_given_up(self):
        data = Path(clip("remote.y4m", BLUE)).read_bytes()
        show = self.between(self.serve(data[:len(data) // 2], 1))
        show.see(GREEN)
        show.stop()
        self.assertEqual(len(show.said("warning: .*remote.y4m")), 1)

    def test_slow_download_is_waited_for(self):
        data = Path(clip("remote.y4m", BLUE)).read_bytes()
        show = self.between(self.serve(data, NO_INPUT))
        show.see(BLUE)
        show.stop()
        self.assertEqual(show.said("warning"), [])

    def test_source_that_blocks_as_it_starts_is_given_up(self):
        os.mkfifo("pipe")
        show = self.between(f"pushfile://{os.getcwd()}/pipe")
        show.see(GREEN)
        show.stop()
        self.assertTrue(
            show.said("warning: pushfile:.*No frames are arriving"))

    def test_next_passes_a_silent_server(self):
        for scheme in "http", "rtmp", "rtsp":
            show = self.between(f"{scheme}://{self.full_server()}/a/b")
            show.order("next")
            show.see(GREEN)
            show.stop()
            self.assertEqual(show.said("warning"), [])

    def test_solver_that_hangs_is_given_up(self):
        show = self.play(clip("a.y4m", frames=600), clip("b.y4m", GREEN),
                         "--effort", "best", "--dissolve", "0")
        show.hear("Solving")
        shows.signal_children(show.process.pid, signal.SIGSTOP)
        show.see(GREEN)
        show.stop()
        self.assertTrue(show.said("a.y4m: Solving it crashed or took too"))


class SlowClips(shows.Case):
    def slow(self, rate):
        harness.ffmpeg(f"-f lavfi -i color=blue:64x48:r={rate} -frames:v 4 "
                       "-pix_fmt yuv420p slow.y4m")
        return "slow.y4m"

    def test_it_is_shown_and_is_not_a_stall(self):
        systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(systemd.close)
        systemd.bind("notify")
        systemd.settimeout(harness.TIMEOUT)
        show = self.play(
            self.slow("1/300"), *CUT, "--stop", "1200",
            NOTIFY_SOCKET=os.path.abspath("notify"), WATCHDOG_USEC="2000000")
        if "systemd" in harness.FEATURES:
            while not systemd.recv(1000).startswith(b"STATUS=Showing"):
                pass
            # It is fed at most twice a second.
            for _ in range(2 * NO_FRAMES):
                while systemd.recv(1000) != b"WATCHDOG=1":
                    pass
        systemd.close()
        show.see(BLUE)
        show.stop()
        self.assertEqual(len(show.said("Showing|No frames")), 1, show.lines)

    def test_its_neighbours_keep_their_time_and_rate(self):
        for words in (), ("--no-cache",), ("--size", "64x48"):
            with self.subTest(words):
                show = self.play(self.slow("1/300"), clip("a.y4m"), *CUT,
                                 "--time", "1000", *words)
                for _ in range(2):
                    show.see(BLUE)
                    show.order("next")
                    show.see(RED)
                    show.until(lambda: len(set(show.next_frames(5))) == 5)
                    show.order("next")
                show.stop()

    def test_it_does_not_hold_up_a_shared_clock(self):
        show = self.play(self.slow("1/3000"), clip("a.y4m"),
                         clip("b.y4m", GREEN), *CUT, "--time", "1",
                         "--clock", "system")
        show.hear("Showing .*a.y4m", 3)
        show.stop()


class Failures(shows.Case):
    def test_item_that_ends_is_followed_by_the_next(self):
        uri = f"vloop://{os.path.abspath(clip('a.y4m'))}?num-buffers="
        show = self.play(uri + "0", uri + "8", uri + "9", *CUT,
                         "--time", "1000")
        show.hear("Showing", 4)
        show.stop()
        self.assertEqual(show.said(r"Showing .*=(\d)")[:4], list("8989"))
        self.assertEqual(show.said(r"=(\d): No frames are arriving"), ["0"])

    def test_no_pixel_aspect_ratio_is_too_much(self):
        data = Path(clip("a.y4m")).read_bytes()
        most = 2**31 - 1
        for ratio in (most, most - 1), (most, 1), (1, most):
            Path("a.y4m").write_bytes(
                data.replace(b"A1:1", b"A%d:%d" % ratio, 1))
            show = self.run_show(
                "play", "a.y4m", clip("b.y4m"), *CUT, "--no-cache", "--time",
                "0.3", "--video-sink", "capsfilter "
                "caps=video/x-raw,pixel-aspect-ratio=1/1 ! fakesink")
            show.hear("Showing .*a.y4m", 2)
            show.stop()

    def test_item_that_the_sink_refuses_is_skipped(self):
        show = self.run_show(
            "play", plain("a.mkv", "red", "64x48", rate=25),
            plain("b.mkv", "red", "64x48", rate=30),
            plain("c.mkv", "red", "64x48", rate=50), *CUT, "--time", "0.3",
            "--video-sink",
            'capsfilter caps="video/x-raw,framerate={0/1,30/1}" ! fakesink')
        show.hear("warning: .*a.mkv")
        show.hear("warning: .*c.mkv")
        show.hear("Showing .*b.mkv", 2)
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=8)
