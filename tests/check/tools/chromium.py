# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs a script in headless Chromium, beside the current folder's files."""

import http.server
import json
import mimetypes
import os
import queue
import shutil
import signal
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import Any

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
TIMEOUT = 120
PAGE = """<!DOCTYPE html><body><script>
const load = async name => (await fetch(name)).blob();
(async () => {%s})().catch(cause => ({error: String(cause)})).then(
    result => fetch("/", {method: "POST", body: JSON.stringify(result)}));
</script>"""


def evaluate(script: str) -> Any:
    """What the body of an async function returns, or {"error": text}.

    In it, load(name) gives a file as a Blob.
    """
    results: queue.Queue[bytes] = queue.Queue()
    files = {f"/{name}": Path(name) for name in os.listdir()}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            file = files.get(self.path)
            self.send_response(200)
            self.send_header("Content-Type", mimetypes.guess_type(self.path)[0]
                             or "text/html")
            self.end_headers()
            self.wfile.write(file.read_bytes() if file
                             else (PAGE % script).encode())

        def do_POST(self) -> None:
            results.put(self.rfile.read(int(self.headers["Content-Length"])))

        def log_message(self, *_: Any, **__: Any) -> None:
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0),
                                         Handler) as server, \
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        # Chromium has no sandbox for root. It may resolve no other host.
        child = subprocess.Popen(
            [str(BROWSER), "--headless", f"--user-data-dir={profile}",
             *["--no-sandbox"] * (os.geteuid() == 0), "--no-first-run",
             "--disable-background-networking", "--disable-component-update",
             "--no-proxy-server",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
             "--autoplay-policy=no-user-gesture-required", "--mute-audio",
             f"http://127.0.0.1:{server.server_port}/"],
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            env={**os.environ, "LD_PRELOAD": ""}, start_new_session=True)
        try:
            return json.loads(results.get(timeout=TIMEOUT))
        except queue.Empty:
            return {"error": "it stopped"}
        finally:
            os.killpg(child.pid, signal.SIGKILL)
            child.wait()
            server.shutdown()
