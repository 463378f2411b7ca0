# SPDX-License-Identifier: LGPL-2.1-or-later
"""vloop serve, and the pipelines of docs/guides/stream.md, seen by ffmpeg."""

import array
import json
import os
import re
import shlex
import socket
import time
from pathlib import Path

import harness
import shows
from shows import GREEN, QUICK, RED, clip
from viewers import RtspViewer, connect, fetch, status_of

PERIOD = 1 / 3
BLINKING = *QUICK, "--min-period", "0.3", "--max-period", "0.35"
RTP_FRAME = 90000 // 30
MANUAL = Path(__file__).resolve().parents[3] / "docs/guides/stream.md"


def blinker(path):
    """Flashes and beeps together, every ten frames."""
    harness.ffmpeg(
        "-f lavfi -i", "color=black:64x48:r=30:d=2,geq=cb=128:cr=128:lum="
        "'if(lt(X,24)*between(mod(N,10),4,5),220,40+mod(N,10)*gt(X,50))'",
        "-f", "lavfi", "-i", "aevalsrc='0.5*sin(6000*PI*t)*"
        "between(mod(30*t,10),4,6)':s=48000:d=2",
        *"-pix_fmt yuv420p -c:v ffv1 -c:a flac".split(), path)
    return path


def times(path, stream):
    return [float(packet["pts_time"]) for packet in json.loads(harness.tool(
        *"ffprobe -v error -of json -show_entries packet=pts_time "
        "-select_streams".split(), stream, path))["packets"]]


def onsets(moments, levels, threshold):
    loud = [moment for moment, level in zip(moments, levels)
            if level > threshold]
    return [b for a, b in zip(loud, loud[1:]) if b - a > PERIOD / 2]


def free_port(kind):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def udp_addresses(pid):
    """Where the process listens, as the kernel writes it."""
    own = {os.path.basename(os.path.realpath(link))
           for link in Path(f"/proc/{pid}/fd").iterdir()}
    rows = map(str.split, Path("/proc/net/udp").read_text().splitlines())
    return {row[1].split(":")[0] for row in rows
            if f"socket:[{row[9]}]" in own}


class Viewing(shows.Case):
    def record(self, options, url, path, wraps):
        return self.start(
            *f"-v error {options} -i {url} -t {(wraps + 3) * PERIOD} "
            f"-c copy {path}".split(), program="ffmpeg",
            env=self.env(no_proxy="127.0.0.1"))

    def assert_even_and_in_step(self, viewer, path, wraps):
        _, said = viewer.communicate(timeout=harness.TIMEOUT)
        self.assertEqual(viewer.returncode, 0, said)
        frames, blocks = times(path, "v"), times(path, "a")
        for moments, step in (frames, 1 / 30), (blocks, 1024 / 48000):
            # An RTSP client aligns each stream once, at the first report.
            odd = [b - a for a, b in zip(moments, moments[1:])
                   if abs(b - a - step) > 0.002]
            self.assertLessEqual(len(odd), "rtsp" in path, odd)

        light = harness.ffmpeg(
            "-i", path, *"-vf crop=8:8:4:20,scale=1:1 -vsync 0 -pix_fmt gray "
            "-f rawvideo -".split())
        sound = array.array("h", harness.ffmpeg(
            "-i", path, *"-ac 1 -f s16le -".split()))
        flashes = onsets(frames, light, 128)
        beeps = onsets([start + n / 48000 for start in blocks
                        for n in range(1024)], sound, 4000)
        self.assertGreaterEqual(min(len(flashes), len(beeps)), wraps)
        for flash in flashes[1:-1]:
            self.assertLess(min(abs(beep - flash) for beep in beeps), 0.05)


class Serving(Viewing):
    def setUp(self):
        super().setUp()
        self.require_features("rtsp", "hls")

    def test_rtsp_and_hls_over_twenty_wraps(self):
        # Large enough for a frame to be encoded in slices.
        show = self.run_show("serve", blinker("a.mkv"), *BLINKING, "--size",
                             "192x144", "--rtsp", "0", "--hls", "0")
        rtsp = show.hear(r"rtsp://127.0.0.1:\S+")
        hls = show.hear(r"http://127.0.0.1:\S+")
        show.until(lambda: status_of(hls) == 200)
        self.assertEqual(status_of(hls + "/../../etc/passwd"), 404)
        with connect(hls) as connection, connection.makefile("rwb") as line:
            line.write(b"GET /loop.m3u8 HTTP/1.1\r\nHost: here\r\n\r\n")
            line.flush()
            # This ends only if the server hangs up.
            self.assertIn(b"#EXTM3U", line.read())
        viewers = {
            path: self.record(options, url, path, 20)
            for path, options, url in (
                ("rtsp-tcp.nut", "-rtsp_transport tcp", rtsp),
                ("rtsp-udp.nut", "-rtsp_transport udp", rtsp),
                ("hls.nut", "", hls))}

        self.assertIn("already in use", self.vloop(
            "serve", "a.mkv", "--rtsp", rtsp.split("/")[2], status=1,
            env=self.env())[1])
        show.until(lambda: udp_addresses(show.process.pid))
        self.assertEqual(udp_addresses(show.process.pid), {"0100007F"})
        for path, viewer in viewers.items():
            with self.subTest(path):
                self.assert_even_and_in_step(viewer, path, 20)
        show.stop()

    def test_rtsp_viewer_resumes_at_a_key_frame(self):
        show = self.run_show("serve", clip("a.y4m"), *QUICK, "--rtsp", "0")
        show.hear("Showing")
        viewer = RtspViewer(show.hear(r"rtsp://\S+"))
        show.until(viewer.set_up)
        viewer.ask("PLAY")
        viewer.read_frame()

        def find_break():
            viewer.ask("PAUSE")
            time.sleep(0.2)
            info = viewer.ask("PLAY")
            last = int(re.search(r"rtptime=(\d+)", info)[1])
            # A frame or two may have been on their way.
            for _ in range(5):
                stamp, is_key = viewer.read_frame()
                if (stamp - last + 1) % 2**32 % RTP_FRAME > 2:
                    return [is_key]
                last = stamp
            return None

        self.assertEqual(show.until(find_break), [True])
        show.stop()

    def test_rtsp_viewer_of_one_stream_resumes(self):
        show = self.run_show("serve", blinker("a.mkv"), *QUICK, "--rtsp", "0")
        for stream in 0, 1:
            viewer = RtspViewer(show.hear(r"rtsp://\S+"))
            show.until(lambda: viewer.set_up([stream]))
            for _ in range(2):
                self.assertIn(" 200 ", viewer.ask("PLAY"))
                for _ in range(20):
                    self.assertEqual(viewer.read_packet()[0] // 2, stream)
                self.assertIn(" 200 ", viewer.ask("PAUSE"))
        show.stop()

    def test_hls_segments_last_two_seconds_at_any_rate(self):
        lengths = {"30000/1001": 2.002, "24000/1001": 2.002, "25/2": 2,
                   "60000/1001": 2.002, "83/10": 17 / 8.3, "1": 2}
        servers = [self.run_show(
            "serve", harness.pattern(f"{n}.y4m", rate=rate), *QUICK, "--hls",
            "0") for n, rate in enumerate(lengths)]
        for show, (rate, length) in zip(servers, lengths.items()):
            url = show.hear(r"http://\S+")
            show.until(lambda: fetch(url)[1].count(b"#EXTINF") >= 4)
            playlist = fetch(url)[1].decode()
            self.assertIn("#EXT-X-TARGETDURATION:2\n", playlist)
            for found in re.findall(r"#EXTINF:([\d.]+)", playlist):
                self.assertAlmostEqual(float(found), length, 3, rate)
            show.stop()

    def test_a_stream_is_a_camera_for_play(self):
        server = self.run_show(
            "serve", clip("a.y4m"), clip("b.y4m", GREEN), *QUICK,
            "--rtsp", "0", "--dissolve", "0")
        server.hear("Showing")
        show = self.play(server.hear(r"rtsp://\S+"), *QUICK, "--manual",
                         "--capture-duration", "1.1", "--dissolve", "0")
        show.see(RED)
        show.order("capture")
        show.hear("a loop of")
        server.order("next")
        server.hear("Showing .*b.y4m")
        self.assertEqual(set(map(shows.colour_of, show.next_frames(10))),
                         {RED})
        show.order("release")
        show.see(GREEN)
        show.stop()
        server.stop()


class Pipelines(Viewing):
    def launch(self, marker, old, new):
        """Runs the manual's pipeline that has marker in it."""
        line, = (line for line in MANUAL.read_text().replace("\\\n", "")
                 .splitlines() if line.startswith("gst-launch-1.0")
                 and marker in line)
        self.assertIn(old, line)
        words = shlex.split(line.replace(old, new).replace(
            "location=river.mp4", f"location={blinker('a.mkv')} "
            "solver::method=cut solver::equalize=false solver::min-period="
            "300000000 solver::max-period=350000000"))
        return self.start("-q", *words[1:], program=words[0], env=self.env(
            GST_PLUGIN_PATH=os.environ["GST_PLUGIN_PATH"],
            GST_REGISTRY=os.environ["GST_REGISTRY"]))

    def test_srt(self):
        port = free_port(socket.SOCK_DGRAM)
        self.launch("srtsink", ":7001", f":{port}")
        self.assert_even_and_in_step(self.record(
            "-analyzeduration 500000",
            f"srt://127.0.0.1:{port}?connect_timeout=60000", "srt.nut", 3),
            "srt.nut", 3)

    def test_flv_over_rtmp(self):
        port = free_port(socket.SOCK_STREAM)
        viewer = self.record("-listen 1 -analyzeduration 500000",
                             f"rtmp://127.0.0.1:{port}/live/key", "flv.nut", 3)
        shows.wait_for(lambda: f"0100007F:{port:04X} 00000000:0000 0A"
                       in Path("/proc/net/tcp").read_text())
        self.launch("flvmux", ":1935", f":{port}")
        self.assert_even_and_in_step(viewer, "flv.nut", 3)

    def test_virtual_camera_gets_its_format(self):
        camera = self.launch(
            "v4l2sink", "v4l2sink device=/dev/video10", "fdsink")
        self.assertEqual(len(camera.stdout.read(3 * 1280 * 720 * 2)),
                         3 * 1280 * 720 * 2)


if __name__ == "__main__":
    harness.main(jobs=6)
