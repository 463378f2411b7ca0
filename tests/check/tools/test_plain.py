# SPDX-License-Identifier: LGPL-2.1-or-later
"""videotexturesrc plays a file whole and as it is, again and again."""

import array
import functools
import http.server
import subprocess
import threading
from pathlib import Path

import harness

SIZE = 64 * 48 * 3 // 2


def counting(path, options="", rate=30, frames=20):
    """Frame n has the brightness 20 + 4 n."""
    harness.ffmpeg(
        f"-f lavfi -i color=s=64x48:r={rate},trim=end_frame={frames},"
        f"geq=lum=20+4*N:cb=128:cr=128 {options or '-qp 0'}", path)
    return path


def numbers(data):
    return [round((level - 20) / 4) for level in data[::SIZE]]


class Plain(harness.Case):
    def play(self, source, count, *more, caps="video/x-raw,format=I420"):
        result = subprocess.run(
            ["gst-launch-1.0", "-q", "videotexturesrc", "name=s", "mode=plain",
             *source.split(), f"solver::num-buffers={count}", "s.video_src",
             "!", caps, "!", "queue", "!", "filesink", "location=out", *more],
            capture_output=True, text=True, timeout=harness.TIMEOUT)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return Path("out").read_bytes()

    def test_every_frame_comes_once_a_pass(self):
        for name, options in (
                ("a.mp4", "-crf 1 -bf 2"), ("a.mkv", "-crf 1 -bf 2"),
                ("a.ts", "-crf 1"), ("a.h264", "-crf 1"), ("a.y4m", "-r 30"),
                ("a.avi", "-c:v ffv1"), ("a.webm", "-lossless 1 -live 1"),
                ("b.mkv", "-f lavfi -i sine=d=0.7 -c:a aac -qp 0")):
            with self.subTest(name):
                self.assertEqual(
                    numbers(self.play(f"location={counting(name, options)}",
                                      50)),
                    [n % 20 for n in range(50)])

    def test_a_long_file_is_played_to_its_end(self):
        counting("a.mkv", "-qp 0 -g 5", rate=5, frames=50)
        self.assertEqual(numbers(self.play("location=a.mkv", 306)),
                         [n // 6 % 50 for n in range(306)])

    def test_the_first_and_last_frames_survive_a_lower_rate(self):
        counting("a.mp4", rate=120, frames=40)
        seen = numbers(self.play(
            "location=a.mp4", 11,
            caps="video/x-raw,format=I420,framerate=30/1"))
        self.assertEqual(seen[:2] + seen[-2:], [0, 4, 39, 0])

    def test_frames_keep_their_times_at_a_varying_rate(self):
        counting("a.mp4", r"-vf select=lt(n\,8)+gt(n\,15) -vsync vfr -qp 0")
        self.assertEqual(numbers(self.play("location=a.mp4", 21)),
                         [*range(8), *[7] * 8, *range(16, 20), 0])

    def test_start_and_stop_count(self):
        path = Path(counting("a.mp4")).resolve()
        self.assertEqual(
            numbers(self.play(
                f"uri=vloop-plain://{path}?start=200ms&stop=300ms", 7)),
            [6, 7, 8, 6, 7, 8, 6])

    def test_a_single_picture_stays(self):
        counting("a.png", "-pix_fmt rgb24", frames=1)
        self.assertEqual(numbers(self.play("location=a.png", 40)), [0] * 40)

    def test_a_change_of_size_is_scaled(self):
        parts = counting("a.h264"), counting("b.h264", "-s 128x96 -qp 0")
        Path("ab.h264").write_bytes(
            b"".join(Path(part).read_bytes() for part in parts))
        self.assertEqual(numbers(self.play("location=ab.h264", 45)),
                         [n % 20 for n in range(45)])

    def test_it_is_turned_upright(self):
        harness.pattern("a.mp4", "-qp 0 -pix_fmt yuv420p")
        harness.ffmpeg("-i a.mp4 -c copy -metadata:s:v rotate=90", "b.mp4")
        self.assertEqual(self.play("location=b.mp4", 12),
                         subprocess.check_output(
                             "ffmpeg -v error -i b.mp4 -f rawvideo -".split()))

    def test_the_sound_starts_again_with_the_picture(self):
        counting("a.mov", "-f lavfi -i aevalsrc=t:s=48000:d=1 -qp 0 "
                 "-c:a pcm_f32le", frames=30)
        self.play("location=a.mov", 75, "s.audio_src", "!", "queue", "!",
                  "filesink", "location=sound")
        sound = array.array("f", Path("sound").read_bytes())
        self.assertEqual([round(sample * 48000) for sample in sound],
                         [n % 48000 for n in range(120000)])

    def test_sound_that_outlasts_the_picture_is_heard(self):
        counting("a.mov", "-f lavfi -i sine=d=1 -qp 0 -c:a pcm_s16le",
                 frames=6)
        self.assertEqual(numbers(self.play("location=a.mov audio=false", 31)),
                         [*range(6), *[5] * 24, 0])

    def test_a_download_is_fetched_once(self):
        asked = []

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_request(self, *words):
                asked.append(self.path)

        counting("a.mkv")
        with http.server.HTTPServer(("127.0.0.1", 0), functools.partial(
                Handler, directory=".")) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            self.addCleanup(server.shutdown)
            seen = self.play(
                f"uri=http://127.0.0.1:{server.server_port}/a.mkv", 65)
        self.assertEqual(numbers(seen), [n % 20 for n in range(65)])
        self.assertEqual(asked, ["/a.mkv"])


if __name__ == "__main__":
    harness.main()
