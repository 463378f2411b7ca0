# SPDX-License-Identifier: LGPL-2.1-or-later
"""Controls a sign over HTTP."""

import json
import socket
import time

import harness
import shows
from editing import Api


class Remote(Api):
    def status(self):
        return self.json("GET", "status")

    def order(self, command):
        return self.json("POST", "command", {"command": command})

    def see(self, name):
        """The first status with that item."""
        def check():
            status = self.status()
            return (status["item"] or "").endswith(name) and status

        return shows.wait_for(check, name)

    def send(self, path):
        """A connection on which a request has been sent."""
        link = socket.create_connection(
            ("127.0.0.1", self.port), harness.TIMEOUT)
        link.sendall(f"GET /api/v1/{path} HTTP/1.1\r\nHost: localhost\r\n"
                     f"Authorization: Bearer {self.token}\r\n\r\n".encode())
        return link

    def listen(self, case):
        """The events from now on, as pairs of kind and name."""
        link = case.enterContext(self.send("events"))
        lines = case.enterContext(link.makefile("rb"))
        case.assertIn(b" 200 ", lines.readline())
        deadline = time.monotonic() + harness.TIMEOUT

        def read():
            for line in lines:
                assert time.monotonic() < deadline, "the event never came"
                if line.startswith(b"data:"):
                    event = json.loads(line[5:])
                    yield event["event"], event["name"]

        return read()


class Case(shows.Case):
    def control(self, *words, **options):
        self.require_features("control")
        show = self.play(*words, "--control", "0", "--json", **options)
        return show, Remote(json.loads(show.hear('^{"url".*'))["url"])
