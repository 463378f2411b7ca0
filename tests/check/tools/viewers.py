# SPDX-License-Identifier: LGPL-2.1-or-later
"""Clients for the tests of vloop serve."""

import re
import socket
import urllib.error
import urllib.parse
import urllib.request

import harness

NAL_TYPE, KEY_SLICE = 0x1f, 5


def fetch(url):
    """The status and the body."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(url, timeout=harness.TIMEOUT) as answer:
            return answer.status, answer.read()
    except urllib.error.HTTPError as error:
        return error.code, b""


def status_of(url):
    return fetch(url)[0]


def connect(url):
    return socket.create_connection(
        ("127.0.0.1", urllib.parse.urlsplit(url).port), harness.TIMEOUT)


class RtspViewer:
    """Does what ffmpeg's command cannot, such as pausing or falling silent."""

    def __init__(self, url):
        with connect(url) as connection:
            self.line = connection.makefile("rwb")
        self.url, self.session = url, ""

    def set_up(self, streams=(0,), udp_port=None):
        """Returns whether the viewer was let in."""
        if " 200 OK" not in self.ask("DESCRIBE"):
            return False
        for n in streams:
            transport = (f"RTP/AVP;unicast;client_port={udp_port}-{udp_port}"
                         if udp_port
                         else f"RTP/AVP/TCP;interleaved={2 * n}-{2 * n + 1}")
            self.session = re.search(r"Session: [^;\n]+", self.ask(
                "SETUP", f"/stream={n}",
                f"Transport: {transport}\r\n"))[0] + "\r\n"
        return True

    def read_packet(self):
        head = self.line.read(4)
        return head[1], self.line.read(int.from_bytes(head[2:], "big"))

    def ask(self, method, path="", headers=""):
        self.line.write(f"{method} {self.url}{path} RTSP/1.0\r\nCSeq: 1\r\n"
                        f"{self.session}{headers}\r\n".encode())
        self.line.flush()
        while self.line.peek(1).startswith(b"$"):
            self.read_packet()
        answer = "\n".join(iter(
            lambda: self.line.readline().decode().strip(), ""))
        size = re.search(r"Content-Length: (\d+)", answer)
        self.line.read(int(size[1]) if size else 0)
        return answer

    def read_frame(self):
        """Its timestamp, and whether it is a key frame. It must be small."""
        while True:
            channel, packet = self.read_packet()
            kind = packet[12] & NAL_TYPE
            if channel == 0 and kind <= KEY_SLICE:
                return int.from_bytes(packet[4:8], "big"), kind == KEY_SLICE
