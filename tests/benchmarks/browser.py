#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time the wrap of <video loop> in headless Chromium.

usage: browser.py VLOOP

Plays loops of the generated lake, or of the file that VLOOP_BENCHMARK_CLIP
names, and prints by how much each wrap holds the picture up.
"""
import http.server
import json
import os
import queue
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

WRAPS = 10
TIMEOUT = 60
SKIPPED = 77
PAGE = """<!DOCTYPE html><video loop autoplay></video><script>
const video = document.querySelector("video"), frames = [];
const send = result =>
    fetch("/", {method: "POST", body: JSON.stringify(result)});
let wraps = 0, afterwards = 0;
function shown(now, frame) {
  if (frames.length && frame.mediaTime < frames.at(-1).media) wraps++;
  frames.push({media: frame.mediaTime, wall: frame.expectedDisplayTime});
  if (wraps > %d && ++afterwards > 5) send({frames, length: video.duration});
  else video.requestVideoFrameCallback(shown);
}
video.onerror = () => send({error: video.error.message});
video.requestVideoFrameCallback(shown);
fetch("/video").then(reply => reply.blob()).then(
    blob => video.src = URL.createObjectURL(blob));
</script>""" % WRAPS


def run(*words: str) -> bytes:
    return subprocess.check_output(words)


def play(browser: str, path: str) -> Any:
    """What the page reports: each frame's time in the file and on screen."""
    results: queue.Queue[bytes] = queue.Queue()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            is_video = self.path == "/video"
            self.send_response(200)
            self.send_header("Content-Type", f"video/{Path(path).suffix[1:]}"
                             if is_video else "text/html")
            self.end_headers()
            self.wfile.write(Path(path).read_bytes() if is_video
                             else PAGE.encode())

        def do_POST(self) -> None:
            results.put(self.rfile.read(int(self.headers["Content-Length"])))

        def log_message(self, *_: Any, **__: Any) -> None:
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        # Chromium has no sandbox for root. It may resolve no other host.
        child = subprocess.Popen(
            [browser, "--headless", f"--user-data-dir={path}.profile",
             *["--no-sandbox"] * (os.geteuid() == 0), "--no-first-run",
             "--disable-background-networking", "--disable-component-update",
             "--no-proxy-server",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
             "--autoplay-policy=no-user-gesture-required", "--mute-audio",
             f"http://127.0.0.1:{server.server_port}/"],
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            start_new_session=True)
        try:
            return json.loads(results.get(timeout=TIMEOUT))
        except queue.Empty:
            return {"error": "it stopped"}
        finally:
            os.killpg(child.pid, signal.SIGKILL)
            child.wait()
            server.shutdown()


def report(name: str, result: Any) -> None:
    if "error" in result:
        sys.exit(f"{name} does not play: {result['error']}")
    frames = result["frames"]

    def delay(n: int) -> float:
        """How much longer the steps round frame n took than the file says."""
        a, b = frames[n - 3], frames[n + 3]
        due = (b["media"] - a["media"]) % result["length"]
        return float(b["wall"] - a["wall"] - 1000 * due)

    # The first wrap is left out: the browser is still starting.
    wraps = [n for n in range(1, len(frames))
             if frames[n]["media"] < frames[n - 1]["media"]][1:]
    middles = [(a + b) // 2 for a, b in zip(wraps, wraps[1:])]
    figures = (statistics.mean(map(delay, middles)),
               statistics.mean(map(delay, wraps)), max(map(delay, wraps)))
    print(f"{name:24}", *(f"{value:9.1f}" for value in figures), flush=True)


def make_clip() -> None:
    source = os.environ.get("VLOOP_BENCHMARK_CLIP")
    if source is None:
        source = "lake.y4m"
        run(*"gst-launch-1.0 -q vlooptestsrc scene=lake num-buffers=90"
            " ! video/x-raw,width=640,height=360 ! y4menc"
            " ! filesink location=lake.y4m".split())
    run("ffmpeg", "-v", "error", "-i", source,
        *"-f lavfi -i anoisesrc=a=0.1:seed=1 -map 0:v:0 -map 1 -t 3 -r 30 -vf"
        " scale=640:360 -c:v libx264 -preset ultrafast -qp 0 in.mp4".split())


def main() -> None:
    vloop = os.path.abspath(sys.argv[1])
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        print("Chromium is not installed.")
        sys.exit(SKIPPED)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.chdir(scratch)
        make_clip()
        for name in ("silent.mp4", "silent.webm", "silent.y4m"):
            run(vloop, "-q", "in.mp4", name, "--no-audio")
        for name in ("sound.mp4", "sound.webm", "sound.mkv"):
            run(vloop, "-q", "in.mp4", name)
        run(*"ffmpeg -v error -i silent.y4m silent-ffmpeg.mp4".split())
        run(*"ffmpeg -v error -i sound.mkv sound-ffmpeg.mp4".split())

        print(f"Delay in ms, as a mean of {WRAPS}. A frame lasts 33.3 ms.")
        print(f"{'':24}", *(f"{title:>9}" for title in (
            "mid-file", "at wrap", "worst")))
        for kind in ("silent", "sound"):
            for ending in (".mp4", "-ffmpeg.mp4", ".webm"):
                report(kind + ending, play(browser, kind + ending))


if __name__ == "__main__":
    main()
