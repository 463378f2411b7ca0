# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop serve outlives many viewers, idle ones and those who vanish."""

import ctypes
import os
import resource
import socket
import subprocess
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import harness
import shows
from viewers import RtspViewer, connect, status_of

NOFILE = resource.RLIMIT_NOFILE
PIDFD_GETFD = 438
BOTH = (0, 1)


def limit_files(soft, hard):
    return lambda: resource.setrlimit(NOFILE, (soft, hard))


def count_files(show):
    return len(os.listdir(f"/proc/{show.process.pid}/fd"))


def copy_listener(pid, url):
    """The socket on which that child process listens for the URL."""
    try:
        process = os.pidfd_open(pid)
    except OSError as error:
        raise unittest.SkipTest("needs pidfd_open") from error
    for name in os.listdir(f"/proc/{pid}/fd"):
        if os.path.realpath(f"/proc/{pid}/fd/{name}").count("socket:"):
            fd = ctypes.CDLL(None).syscall(PIDFD_GETFD, process, int(name), 0)
            if fd < 0:
                continue
            copy = socket.socket(fileno=fd)
            if (copy.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN)
                    and f":{copy.getsockname()[1]}/" in url):
                return copy
    raise unittest.SkipTest("needs pidfd_getfd")


class Connections(shows.Case):
    def setUp(self):
        super().setUp()
        self.require_features("rtsp", "hls")
        harness.ffmpeg("-f lavfi -i testsrc=s=64x48:r=10:d=2 -f lavfi -i "
                       "sine=d=2 -pix_fmt yuv420p -c:v ffv1 -c:a flac a.mkv")
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.addCleanup(self.udp.close)
        self.udp.bind(("127.0.0.1", 0))
        self.udp_port = self.udp.getsockname()[1]

    def serve(self, soft=1024, hard=1024, **env):
        show = shows.Show(self.start(
            "serve", "a.mkv", *shows.QUICK, "--rtsp", "0", "--hls", "0",
            stderr=subprocess.STDOUT, env=self.env(**env),
            preexec_fn=limit_files(soft, hard)), None, 0)
        self.rtsp, self.hls = show.hear(r"rtsp://\S+"), show.hear(r"http:\S+")
        show.until(lambda: status_of(self.hls) == 200)
        return show

    def join(self, udp_port=None, streams=BOTH):
        """A viewer who is playing, or None."""
        viewer = RtspViewer(self.rtsp)
        try:
            if viewer.set_up(streams, udp_port):
                self.assertIn(" 200 ", viewer.ask("PLAY"))
                return viewer
        except ConnectionError:
            pass
        return None

    def join_many(self, count, udp_port):
        with ThreadPoolExecutor(10) as pool:
            return list(filter(None, pool.map(self.join, [udp_port] * count)))

    def test_the_soft_limit_is_raised(self):
        hard = resource.getrlimit(NOFILE)[1]
        if hard < 1024:
            self.skipTest("needs a hard limit of 1024 open files")
        show = self.serve(160, hard)
        self.assertEqual(len(self.join_many(12, self.udp_port)), 12)
        show.stop()

    def test_only_the_viewers_who_fit_are_let_in(self):
        show = self.serve(400, 400)
        room = int(show.hear(r"room for (\d+) of 200"))
        self.assertGreaterEqual(room, 5)
        n_files = count_files(show)
        for udp_port in self.udp_port, None:
            viewers = self.join_many(3 * room, udp_port)
            self.assertEqual(len(viewers), room)
            self.assertIn(" 503 ", RtspViewer(self.rtsp).ask("DESCRIBE"))
            self.assertIn(" 503 ", RtspViewer(self.rtsp).ask(
                "SETUP", "/stream=0", "Transport: RTP/AVP/TCP\r\n"))
            self.assertEqual(status_of(self.hls), 200)
            # They hang up without TEARDOWN.
            viewers.clear()
            show.until(lambda: count_files(show) <= n_files)
        show.stop()

    def test_a_limit_that_leaves_no_room(self):
        self.assertIn("ulimit -n", self.vloop(
            "serve", "a.mkv", "--hls", "0", status=1, env=self.env(),
            preexec_fn=limit_files(64, 64))[1])

    def test_idle_connections_keep_nobody_out(self):
        show = self.serve(256, 256)
        n_files = count_files(show)
        for start in b"", b"OPTIONS ":
            idle = []
            for url in [self.rtsp, self.hls] * 200:
                idle.append(connect(url))
                idle[-1].sendall(start)
            self.assertEqual(status_of(self.hls), 200)
            self.assertTrue(self.join().read_packet())
            # The server hangs up on all of them.
            show.until(lambda: count_files(show) <= n_files)
            for connection in idle:
                connection.close()
        show.stop()

    def test_silent_viewers_time_out(self):
        show = self.serve()
        n_files = count_files(show)
        # These keep their connections, but say no more.
        silent = [self.join(self.udp_port), RtspViewer(self.rtsp)]
        self.assertIn(" 200 ", silent[-1].ask("DESCRIBE"))
        staying = self.join(self.udp_port)
        # Longer than a connection without a session may be idle.
        for _ in range(2):
            time.sleep(25)
            self.assertIn(" 200 ", staying.ask("GET_PARAMETER"))
        staying.ask("TEARDOWN")
        show.until(lambda: count_files(show) <= n_files)
        show.stop()

    def test_viewers_come_and_go(self):
        show = self.serve(hard=min(resource.getrlimit(NOFILE)[1], 4096))
        n_files = count_files(show)

        def visit(n):
            viewer = show.until(lambda: self.join(
                self.udp_port if n % 2 else None, ([0], [1], BOTH)[n % 3]))
            if n % 5:
                viewer.ask("TEARDOWN")

        with ThreadPoolExecutor(20) as pool:
            list(pool.map(visit, range(120)))
        show.until(lambda: count_files(show) <= n_files)
        show.stop()

    def test_the_watchdog_notices_a_dead_listener(self):
        self.require_features("systemd")
        systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(systemd.close)
        systemd.bind("notify")
        systemd.settimeout(2)

        def is_fed():
            try:
                while systemd.recv(1000) != b"WATCHDOG=1":
                    pass
            except TimeoutError:
                return False
            return True

        show = self.serve(NOTIFY_SOCKET=os.path.abspath("notify"),
                          WATCHDOG_USEC="4000000")
        show.until(is_fed)
        copy_listener(show.process.pid, self.hls).shutdown(socket.SHUT_RDWR)
        show.hear("No viewer can connect")
        show.until(lambda: not is_fed())
        self.assertTrue(self.join().read_packet())
        self.assertFalse(is_fed())
        show.stop()

    def test_accepting_resumes_after_a_failure(self):
        show = self.serve()
        resource.prlimit(show.process.pid, NOFILE, (count_files(show), 1024))
        with connect(self.hls), connect(self.hls), connect(self.hls):
            show.hear("No viewer can connect")
        resource.prlimit(show.process.pid, NOFILE, (1024, 1024))
        self.assertEqual(status_of(self.hls), 200)
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=4)
