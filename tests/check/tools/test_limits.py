# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is past a stated limit is refused, with little memory and work."""

import hashlib
import os
import resource
import struct
import unittest
import zlib
from pathlib import Path

import harness
import shows

MIB = 1 << 20
# Most of it goes to the stacks of threads, and to libraries.
ADDRESS_SPACE = 768 * MIB
CPU_SECONDS = 10
PLAN_HEADER = b"\x89VLOOP\r\n\1\0\0\0"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)


def sparse(path, start, size):
    Path(path).write_bytes(start)
    os.truncate(path, size)
    return path


def y4m(path, width, height, frames=1, rate=30):
    """Black frames, which take no room on the disk if they are large."""
    with open(path, "wb") as file:
        file.write(f"YUV4MPEG2 W{width} H{height} F{rate}:1 Cmono\n".encode())
        for _ in range(frames):
            file.write(b"FRAME\n")
            file.seek(width * height, os.SEEK_CUR)
        file.truncate()
    return path


def png(path, width, height):
    """A header, and the first of the rows that it promises."""
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
              b"IDAT" + zlib.compress(bytes(4 * width + 1)), b"IEND")
    Path(path).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk
        + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks))
    return path


def gif(path, side):
    Path(path).write_bytes(
        b"GIF89a" + struct.pack("<HHBBB", side, side, 0x80, 0, 0) + bytes(6)
        + b"," + struct.pack("<4HB", 0, 0, 1, 1, 0) + b"\2\2\x44\1\0;")
    return path


class Limits(shows.Case):
    has_registry = False

    def setUp(self):
        super().setUp()
        shows.clip("in.y4m")
        # Plugins are scanned before the cap applies.
        if not Limits.has_registry:
            self.vloop("analyze", "in.y4m")
            Limits.has_registry = True

    def capped(self):
        # Each further arena of glibc's reserves 64 MiB.
        return {"preexec_fn": cap, "env": self.env(MALLOC_ARENA_MAX="1")}

    def refuses_capped(self, words, *phrases, status=1):
        with self.subTest(words=words[:6]):
            self.refuses(words, *phrases, status=status, **self.capped())

    def test_the_cap_leaves_room_for_a_loop(self):
        self.vloop("in.y4m", "out.y4m", "--threads", "2", **self.capped())
        self.assertGreater(os.path.getsize("out.y4m"), 10000)

    def test_size_of_a_frame(self):
        y4m("big.y4m", 16384, 16384, 2)
        for words in (["big.y4m", "out.y4m"], ["analyze", "big.y4m"],
                      ["check", "big.y4m"], ["texture", "big.y4m", "out.y4m"],
                      ["panorama", "big.y4m", "out.y4m"],
                      ["views", "in.y4m", "big.y4m", "out.y4m"]):
            self.refuses_capped(words, "16384x16384", "8192")
        for name in (y4m("wide.y4m", 8193, 2), y4m("vast.y4m", 60000, 60000),
                     png("vast.png", 16000, 16000), gif("vast.gif", 16000)):
            self.refuses_capped([name, "out.y4m"], name, "8192")

    def test_frames_of_a_loop_to_check(self):
        self.refuses_capped(["check", y4m("long.y4m", 4, 4, 65536)], "65535")

    @unittest.skipUnless(os.environ.get("VLOOP_SOAK"), "VLOOP_SOAK is not set")
    def test_frames_of_a_clip(self):
        _, err = self.vloop("analyze", y4m("long.y4m", 2, 2, 65536),
                            "--capture-duration", "all", **self.capped())
        self.assertIn("65535", err)

    def test_frames_of_a_loop(self):
        self.refuses_capped(["in.y4m", "out.y4m", "--length", "37min"],
                            "65535")
        self.refuses_capped(
            ["texture", "in.y4m", "out.y4m", "--loop", "--length", "37min"],
            "65535")

    def test_views(self):
        self.refuses_capped(["views", *["in.y4m"] * 65, "out.y4m"],
                            "limit is 64", status=2)

    def test_output(self):
        for option, value in ("--repeat", "10001"), ("--size", "8193x8193"):
            self.refuses_capped(["in.y4m", "out.y4m", option, value], option,
                                status=2)

    def test_mask(self):
        for name, phrase in (
                (sparse("heavy.png", b"\x89PNG", 512 * MIB + 1), "512 MiB"),
                (png("wide.png", 16385, 1), "16384 pixels"),
                (png("vast.png", 16384, 16384), "70 megapixels")):
            self.refuses_capped(["in.y4m", "out.y4m", "--mask", name], name,
                                phrase)

    def test_plan(self):
        boast = PLAN_HEADER + struct.pack("<I", 256 * MIB + 1)
        Path("boast").write_bytes(boast + hashlib.sha256(boast).digest())
        for name in "boast", sparse("heavy", PLAN_HEADER, 4096 * MIB):
            self.refuses_capped(["in.y4m", "out.y4m", "--plan", name], name,
                                "damaged")

    def test_playlist(self):
        for size in MIB + 1, 4096 * MIB:
            self.refuses_capped(
                ["play", sparse("list.m3u", b"in.y4m\n", size), "--no-cache",
                 "--video-sink", "fakesink"], "1 MiB")


harness.main()
