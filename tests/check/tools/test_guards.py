# SPDX-License-Identifier: LGPL-2.1-or-later
"""The editor's server answers only its own page."""

import os
import socket
from pathlib import Path

from editing import stroke
from editors import Editing
from harness import main, pattern


def mask(*strokes, **more):
    return {"mask": {"width": 64, "height": 48, "strokes": strokes, **more}}


class Guards(Editing):
    def setUp(self):
        super().setUp()
        self.editor = self.edit(pattern("in.y4m"))
        self.before = self.editor.settle()

    def tearDown(self):
        self.assertEqual(self.editor.settle(), self.before)
        self.stop(self.editor)
        self.assertEqual(os.listdir(), ["in.y4m"])

    def send(self, text):
        link = socket.create_connection(("127.0.0.1", self.editor.port))
        self.addCleanup(link.close)
        link.sendall(text.replace("\n",
                                  "\r\nHost: localhost\r\nAuthorization: "
                                  f"Bearer {self.editor.token}\n", 1)
                     .replace("\r\n", "\n").replace("\n", "\r\n").encode())
        return link

    def test_who_may_ask(self):
        port, body = self.editor.port, {"revision": 1, "edits": {}}
        for status, headers in (
                (401, {"Authorization": None}),
                (401, {"Authorization": "Bearer "}),
                (401, {"Authorization": f"Bearer {self.editor.token[:-1]}"}),
                (403, {"Origin": "http://other.invalid"}),
                (403, {"Origin": "null"}),
                (403, {"Origin": f"http://127.0.0.1:{port + 1}"}),
                (403, {"Host": f"other.invalid:{port}"}),
                (403, {"Host": "localhost.other.invalid"}),
                (403, {"Host": "192.0.2.1", "Origin": "http://192.0.2.1"})):
            self.assertEqual(
                self.editor.ask("PUT", "edits", body, **headers)[0], status)
        self.assertEqual(self.editor.ask("GET", "/", Host="other.invalid")[0],
                         403)
        # As through a tunnel.
        self.assertEqual(self.editor.ask("GET", "status", Host="localhost:9",
                                         Origin="http://localhost:9")[0], 200)

    def test_only_the_page_is_served(self):
        for path in ("/in.y4m", "/../in.y4m", "/%2e%2e/in.y4m",
                     "/api/v2/status",
                     f"/{Path.cwd()}/in.y4m", "/api/v1/", "/api/v1/export"):
            self.assertIn(self.editor.ask("GET", path)[0], (400, 404), path)
        self.assertEqual(self.editor.ask("POST", "status")[0], 405)
        self.assertIn(b"<html", self.editor.ask("GET", "/",
                                                Authorization=None)[1])

    def test_malformed_requests(self):
        for body in (b"", b"[]", b"{", b"{}{}", b"\xff", b"[" * 100000,
                     b'{"a":"\\u0000"}',
                     b"{'revision':1}", {"edits": {}}, {"revision": 1},
                     {"revision": "1", "edits": {}}):
            self.assertEqual(self.editor.ask("PUT", "edits", body)[0], 400,
                             body)
        for query in "", "track=x&skip=0", "track=1&skip=-1":
            self.assertEqual(self.editor.ask("GET", f"frames?{query}")[0], 400)

    def test_wrong_edits(self):
        for edits in (
                {"source": "/etc/hostname"}, {"still": "/etc/hostname"},
                {"mode": "views"}, {"options": {"mask": "/etc/hostname"}},
                {"options": {"help": True}}, {"options": {"speed": 2}},
                {"options": {"speed": "0"}}, {"options": {"dynamism": "7"}},
                {"options": {"start": "2", "stop": "1"}},
                {"subjects": [{"x": 2, "treatment": "keep"}]},
                {"subjects": [{}]}, {"regions": [{}] * 257}, mask(width=5000),
                mask(stroke("blur", (1, 1))), mask(stroke("move")),
                mask(stroke("move", (1e9, 1))), mask(7),
                mask(*[stroke("move", (1, 1))] * 10001),
                mask(stroke("move", *[(1, 1)] * 999, radius=5000), width=4096,
                     height=4096)):
            self.assertEqual(self.editor.edit(edits)[0], 400, str(edits)[:80])

    def test_limits_of_size(self):
        self.assertEqual(
            self.editor.ask("PUT", "edits", bytes((8 << 20) + 1))[0], 413)
        self.assertEqual(self.editor.ask("PUT", "edits", iter([b"{}"]))[0],
                         411)
        link = self.send("PUT /api/v1/still?name=a.png "
                         "HTTP/1.1\nContent-Length: "
                         f"{1 << 30}\nExpect: 100-continue\n\n")
        self.assertIn(b" 413 ", link.recv(100))

    def test_an_upload_that_breaks_off(self):
        link = self.send("PUT /api/v1/still?name=a.png "
                         "HTTP/1.1\nContent-Length: "
                         "1000\nExpect: 100-continue\n\n")
        self.assertIn(b" 100 ", link.recv(100))
        link.sendall(b"a part")
        link.close()

    def test_limits_of_number(self):
        links = [self.send(f"GET /api/v1/status?after={self.before['tag']} "
                           "HTTP/1.1\n\n") for _ in range(40)]
        answers = [link.recv(12)[9:] for link in links]
        self.assertEqual((answers.count(b"200"), answers.count(b"429")), (32,
                                                                          8))

    def test_connections_are_let_go(self):
        for _ in range(300):
            self.editor.ask("GET", "status")
        self.assertLess(len(os.listdir(f"/proc/{self.editor.process.pid}/fd")),
                        30)


if __name__ == "__main__":
    main()
