# SPDX-License-Identifier: LGPL-2.1-or-later
"""Uses the editor's page in headless Chromium, by way of WebDriver."""

import base64
import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from typing import Any

from chromium import BROWSER, TIMEOUT

DRIVER = shutil.which("chromedriver")
CONTROL, SHIFT, ENTER, RIGHT = "\ue009", "\ue008", "\ue007", "\ue014"
# A share of the picture as a point of the window.
LOCATE = """const {view} = await import("/stage.js");
const box = $("#stage").getBoundingClientRect();
return args.map(([x, y]) => [box.x + view.x + x * view.width,
                             box.y + view.y + y * view.height]);"""


def wait_until(check: Any, explain: Any = str) -> None:
    deadline = time.monotonic() + TIMEOUT
    while not check():
        assert time.monotonic() < deadline, explain()
        time.sleep(0.1)


class Browser:
    def __init__(self, width: int = 1280, height: int = 720) -> None:
        self.folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.driver = subprocess.Popen(
            [str(DRIVER), "--port=0"], stdout=subprocess.PIPE, text=True,
            stderr=subprocess.DEVNULL, start_new_session=True,
            env={**os.environ, "LD_PRELOAD": "", "TMPDIR": self.folder.name})
        self.root = "/session"
        try:
            self.port = next(
                int(found[1]) for line in self.driver.stdout or ()
                if (found := re.search(r"successfully on port (\d+)", line)))
            self.root += "/" + self.send("", capabilities={"alwaysMatch": {
                "timeouts": {"script": 1000 * TIMEOUT},
                "goog:loggingPrefs": {"browser": "SEVERE"},
                "goog:chromeOptions": {
                    "binary": BROWSER,
                    "prefs": {"download.default_directory": self.folder.name},
                    # Chromium has no sandbox for root.
                    "args": [
                        "--headless", "--no-proxy-server", "--disable-gpu",
                        "--disable-component-update",
                        "--disable-dev-shm-usage",
                        "--host-resolver-rules=MAP * ~NOTFOUND, "
                        "EXCLUDE 127.0.0.1",
                        *["--no-sandbox"] * (os.geteuid() == 0)]},
            }})["sessionId"]
            self.resize(width, height)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        os.killpg(self.driver.pid, signal.SIGKILL)
        self.driver.__exit__(None, None, None)
        self.folder.cleanup()

    def send(self, path: str, method: str = "POST", **body: Any) -> Any:
        link = http.client.HTTPConnection("127.0.0.1", self.port, 2 * TIMEOUT)
        try:
            link.request(method, self.root + path,
                         json.dumps(body) if method == "POST" else None)
            reply = link.getresponse()
            value = json.load(reply)["value"]
        finally:
            link.close()
        assert reply.status == 200, value["message"]
        return value

    def devtools(self, command: str, **params: Any) -> Any:
        return self.send("/goog/cdp/execute", cmd=command, params=params)

    def resize(self, width: int, height: int) -> None:
        self.devtools("Emulation.setDeviceMetricsOverride", width=width,
                      height=height, deviceScaleFactor=1, mobile=False)

    def open(self, url: str) -> None:
        self.send("/url", url=url)

    def run(self, script: str, *args: Any) -> Any:
        """Runs the body of an async function, which has $() and args."""
        return self.send("/execute/sync", args=args, script=(
            "const args = [...arguments], $ = s => document.querySelector(s);"
            f"return (async () => {{{script}}})();"))

    def wait(self, condition: str) -> None:
        wait_until(lambda: self.run(f"return Boolean({condition})"),
                   lambda: (condition, self.text("body")))

    def wait_to_see(self, selector: str) -> None:
        self.wait(f"$({json.dumps(selector)})?.checkVisibility()")

    def settle(self) -> None:
        """Waits until the picture shows the latest edits."""
        self.wait("document.body.dataset.state == 'ready'")

    def element(self, selector: str) -> str:
        found = self.send("/element", using="css selector", value=selector)
        return f"/element/{found.popitem()[1]}"

    def text(self, selector: str) -> str:
        return str(self.run("return $(args[0]).innerText", selector))

    def click(self, selector: str) -> None:
        self.wait_to_see(selector)
        self.send(f"{self.element(selector)}/click")

    def type(self, selector: str, text: str) -> None:
        self.send(f"{self.element(selector)}/value", text=text)

    def press(self, *keys: str) -> None:
        """Holds the keys down in turn, and then lets go."""
        self.send("/actions", actions=[{"type": "key", "id": "k", "actions": [
            {"type": kind, "value": key} for kind, order in
            (("keyDown", keys), ("keyUp", keys[::-1])) for key in order]}])

    def drag(self, *paths: Any, kind: str = "mouse", **more: Any) -> None:
        """Each path is one pointer's points in the window."""
        def actions(path: Any) -> list[Any]:
            first, *rest = ({"type": "pointerMove", "x": round(x),
                             "y": round(y), **more} for x, y in path)
            return [first, {"type": "pointerDown", "button": 0, **more}, *rest,
                    {"type": "pointerUp", "button": 0}]

        self.send("/actions", actions=[
            {"type": "pointer", "id": f"{kind}{n}", "actions": actions(path),
             "parameters": {"pointerType": kind}}
            for n, path in enumerate(paths)])

    def locate(self, *shares: Any) -> Any:
        self.run("await new Promise(requestAnimationFrame)")
        return self.run(LOCATE, *shares)

    def paint(self, *shares: Any, **more: Any) -> None:
        self.drag(self.locate(*shares), **more)

    def slide(self, selector: str, x: float, y: float = 0) -> None:
        left, top = self.run(
            "const box = $(args[0]).getBoundingClientRect();"
            "return [box.x + box.width / 2, box.y + box.height / 2]", selector)
        self.drag([(left + x * i / 4, top + y * i / 4) for i in range(5)])

    def errors(self) -> list[str]:
        return [entry["message"]
                for entry in self.send("/se/log", type="browser")]

    def screenshot(self) -> bytes:
        return base64.b64decode(self.send("/screenshot", "GET"))
