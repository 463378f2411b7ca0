# SPDX-License-Identifier: LGPL-2.1-or-later
"""Talks to vloop edit as its page does."""

import http.client
import json
import struct
import time
from urllib.parse import parse_qs, urlsplit

TIMEOUT = 120


def stroke(tool, *points, radius=10, softness=0):
    return {"tool": tool, "softness": softness,
            "points": [n for x, y in points for n in (x, y, radius)]}


class Api:
    def __init__(self, url):
        self.url = url
        parts = urlsplit(self.url)
        self.port = parts.port
        self.token = parse_qs(parts.fragment)["token"][0]

    def ask(self, method, path, body=None, **headers):
        """The status and the body. A header of None is left out."""
        headers = {"Authorization": f"Bearer {self.token}", **{
            name.replace("_", "-"): value for name, value in headers.items()}}
        link = http.client.HTTPConnection("127.0.0.1", self.port, TIMEOUT)
        try:
            link.request(
                method, path if path.startswith("/") else f"/api/v1/{path}",
                json.dumps(body) if isinstance(body, dict) else body,
                {name: value for name, value in headers.items() if value})
            reply = link.getresponse()
            return reply.status, reply.read()
        finally:
            link.close()

    def json(self, method, path, body=None):
        status = 204
        while status == 204:
            status, data = self.ask(method, path, body)
        assert status == 200, (status, data)
        return json.loads(data)


class Client(Api):
    def __init__(self, process):
        """The process has been started with --json."""
        self.process = process
        line = process.stdout.readline()
        assert b'"url"' in line, process.stderr and process.stderr.read()
        super().__init__(json.loads(line)["url"])

    def wait_for(self, check):
        """The first status that passes."""
        deadline, status = time.monotonic() + TIMEOUT, {"tag": ""}
        while time.monotonic() < deadline:
            status = self.json("GET", f"status?after={status['tag']}")
            if check(status):
                return status
        raise AssertionError(f"never came: {status}")

    def settle(self):
        return self.wait_for(lambda status: not status["solving"])

    def edit(self, edits, frame=0):
        revision = self.json("GET", "status")["revision"]
        return self.ask("PUT", "edits", {"revision": revision, "edits": edits,
                                         "frame": frame})

    def solve(self, edits=None, frame=0):
        """The loop."""
        if edits is not None:
            status, data = self.edit(edits, frame)
            assert status == 200, data
        status = self.settle()
        assert status["error"] is None, status["error"]
        return status["loop"]

    def frames(self, track):
        """Yields each one's number and JPEG."""
        count = 0
        while True:
            status, data = self.ask("GET",
                                    f"frames?track={track}&skip={count}")
            assert status in (200, 204), data
            if status == 200 and not data:
                return
            while data:
                n, _, size = struct.unpack_from(">III", data)
                yield n, data[12:12 + size]
                data, count = data[12 + size:], count + 1

    def review(self, loop):
        return self.json("GET", f"review?track={loop['track']}")

    def finish(self, job):
        return self.wait_for(lambda s: s[job]["state"] != "running")[job]

    def export(self, name, **more):
        self.json("POST", "export", {"name": name, **more})
        return self.finish("export")
