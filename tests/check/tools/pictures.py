# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads what the command wrote as RGBA, as a viewer would see it."""

import ctypes
import ctypes.util
import re
import tempfile
from pathlib import Path

from harness import FEATURES, ffmpeg, probe, tool

VIDEOS = ["mp4", "mov", "mkv", "webm", "y4m"]
ANIMATIONS = ([name for name in ("gif", "webp") if name in FEATURES]
              + ["apng"] + ["avif"] * ("av1" in FEATURES))


class Picture:
    def __init__(self, width, height, data):
        self.size, self.data = (width, height), data

    def at(self, x, y):
        """The RGBA at these shares of the width and height."""
        width, height = self.size
        start = 4 * (int(y * height) * width + int(x * width))
        return tuple(self.data[start:start + 4])


def read_webp(path):
    """Pictures, their ends in ms, and the loop count. FFmpeg cannot."""
    library = ctypes.CDLL(ctypes.util.find_library("webpdemux"))
    data = Path(path).read_bytes()

    class Data(ctypes.Structure):
        _fields_ = [("bytes", ctypes.c_char_p), ("size", ctypes.c_size_t)]

    source, abi_version = Data(data, len(data)), 0x100
    library.WebPAnimDecoderNewInternal.restype = ctypes.c_void_p
    decoder = ctypes.c_void_p(library.WebPAnimDecoderNewInternal(
        ctypes.byref(source), None, abi_version))
    info = (ctypes.c_uint32 * 9)()
    pixels, end = ctypes.c_void_p(), ctypes.c_int()
    pictures, ends = [], []

    assert library.WebPAnimDecoderGetInfo(decoder, info)
    while library.WebPAnimDecoderGetNext(decoder, ctypes.byref(pixels),
                                         ctypes.byref(end)):
        pictures.append(Picture(
            *info[:2], ctypes.string_at(pixels, 4 * info[0] * info[1])))
        ends.append(end.value)
    library.WebPAnimDecoderDelete(decoder)
    return pictures, ends, info[2]


def read_avif(path):
    """By libavif, as FFmpeg reads no alpha."""
    facts = tool("avifdec", "--info", path).decode()
    starts = re.findall(r"\[pts \S+ \((\d+) timescales", facts)
    with tempfile.TemporaryDirectory() as folder:
        for n in range(len(starts)):
            tool("avifdec", "--index", n, path, f"{folder}/{n}.png")
        return read(f"{folder}/%d.png")


def read(path):
    if path.endswith(".webp"):
        return read_webp(path)[0]
    if path.endswith(".avif"):
        return read_avif(path)
    stream = probe(path)
    width, height = stream["width"], stream["height"]
    # FFmpeg's own VP9 decoder reads no alpha.
    decoder = "-c:v libvpx-vp9" * (stream["codec_name"] == "vp9")
    data = ffmpeg(f"{decoder} -i", path,
                  *"-vsync 0 -pix_fmt rgba -f rawvideo -".split())
    size = 4 * width * height
    return [Picture(width, height, data[start:start + size])
            for start in range(0, len(data), size)]


def distance(a, b):
    return max(abs(x - y) for x, y in zip(a, b))
