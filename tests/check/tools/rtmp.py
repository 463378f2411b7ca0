# SPDX-License-Identifier: LGPL-2.1-or-later
"""Just enough of an RTMP server to play a camera.

ffmpeg's own sends on another stream than it announces, which rtmp2src ignores.
"""

import contextlib
import itertools
import re
import socket
import struct
import threading
import time

import harness

HANDSHAKE = 1536
CHUNK_SIZE, SOUND, VIDEO, DATA, COMMAND = 1, 8, 9, 18, 20
# Mono, 8 bits, 5.5 kHz. Without any sound, GStreamer waits 6 s for some.
SILENCE = b"\x30" + b"\x80" * 184
NULL = b"\x05"


def text(word):
    return struct.pack(">H", len(word)) + word


def number(value):
    return struct.pack(">Bd", 0, value)


def status(code):
    return b"\x03" + text(b"code") + b"\x02" + text(code) + b"\0\0\x09"


def encode(clip):
    """Frames for FLV, each of which can stand alone."""
    data = harness.ffmpeg("-i", clip, *"-c:v flv -g 1 -f flv -".split())[13:]
    frames = []
    while data:
        size = int.from_bytes(data[1:4], "big")
        frames += [data[11:11 + size]] * (data[0] == VIDEO)
        data = data[15 + size:]
    return frames


class Camera:
    """Sends its frames round and round, stamped with lead ms added."""

    def __init__(self, clip):
        self.frames, self.lead = encode(clip), 0
        self.server = socket.create_server(("127.0.0.1", 0))
        self.url = f"rtmp://127.0.0.1:{self.server.getsockname()[1]}/live/key"
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        while True:
            self.viewer, _ = self.server.accept()
            with self.viewer, contextlib.suppress(OSError):
                self.greet()
                start = time.monotonic()
                for n in itertools.count():
                    time.sleep(max(start + n / 30 - time.monotonic(), 0))
                    stamp, frames = n * 1000 // 30 + self.lead, self.frames
                    self.send(SOUND, 1, SILENCE, stamp)
                    self.send(VIDEO, 1, frames[n % len(frames)], stamp)

    def send(self, kind, stream, body, stamp=0):
        self.viewer.sendall(
            struct.pack(">II", 3 << 24 | stamp, len(body) << 8 | kind)
            + struct.pack("<I", stream) + body)

    def await_command(self, name):
        """Returns its transaction number, as it was sent."""
        heard = b""
        while not (found := re.search(name + rb"(\0.{8})", heard, re.DOTALL)):
            if not (more := self.viewer.recv(4096)):
                raise ConnectionError
            heard += more
        return found[1]

    def greet(self):
        hello = self.viewer.recv(1 + HANDSHAKE, socket.MSG_WAITALL)
        self.viewer.sendall(hello + hello[1:])
        result = b"\x02" + text(b"_result")
        asked = self.await_command(b"connect")
        self.send(CHUNK_SIZE, 0, struct.pack(">I", 1 << 20))
        self.send(COMMAND, 0, result + asked + NULL
                  + status(b"NetConnection.Connect.Success"))
        asked = self.await_command(b"createStream")
        self.send(COMMAND, 0, result + asked + NULL + number(1))
        self.await_command(b"play")
        self.send(COMMAND, 1, b"\x02" + text(b"onStatus") + number(0) + NULL
                  + status(b"NetStream.Play.Start"))
        self.send(DATA, 1, b"\x02" + text(b"onMetaData") + b"\x08\0\0\0\1"
                  + text(b"framerate") + number(30) + b"\0\0\x09")
