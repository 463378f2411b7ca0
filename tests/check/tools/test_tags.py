# SPDX-License-Identifier: LGPL-2.1-or-later
"""The date, copyright and place that a session reads from its source."""

import json
import struct
from pathlib import Path

from harness import VLOOP, Case, environment, find_python, main, pattern, tool

LIBRARY = Path(VLOOP).parents[1] / "gst-libs" / "gst" / "vloop"
UTC = "creation_time=2024-05-31T16:30:00Z"
APPLE = "com.apple.quicktime."


def place(*numbers):
    return {f"geo-location-{name}": number for name, number
            in zip(("latitude", "longitude", "elevation"), numbers)}


def movie(name, *entries, has_keys=False):
    return pattern(name, " ".join(f"-metadata {entry}" for entry in entries)
                   + " -movflags use_metadata_tags" * has_keys, frames=2)


def exif(order, zone):
    """Made in Santiago, 12.5 m below the sea."""
    data = bytearray(8)

    def put(content):
        data.extend(content)
        return struct.pack(order + "I", len(data) - len(content))

    def directory(entries):
        rows = b"".join(
            struct.pack(order + "HHI", tag, kind,
                        len(value) // {4: 4, 5: 8}.get(kind, 1))
            + (put(value) if len(value) > 4 else value.ljust(4, b"\0"))
            for tag, kind, value in entries)
        return put(struct.pack(order + "H", len(entries)) + rows + bytes(4))

    def numbers(*values):
        return struct.pack(f"{order}{len(values)}I", *values)

    first = directory([
        (0x0132, 2, b"2025:01:01 00:00:00\0"), (0x8298, 2, b"Ann Lee\0"),
        (0x8769, 4, directory([(0x9003, 2, b"2024:05:31 12:30:00\0"),
                               (0x9011, 2, zone + b"\0")])),
        (0x8825, 4, directory([
            (1, 2, b"S\0"), (2, 5, numbers(33, 1, 27, 1, 0, 1)),
            (3, 2, b"W\0"), (4, 5, numbers(70, 1, 39, 1, 360, 10)),
            (5, 1, b"\1"), (6, 5, numbers(25, 2))]))])
    return {"<": b"II*\0", ">": b"MM\0*"}[order] + first + data[8:]


def photo(name, data, after=b""):
    still = Path(pattern("still.jpg", "-pix_fmt yuvj420p", frames=1))
    Path(name).write_bytes(
        b"\xff\xd8\xff\xe1" + struct.pack(">H", len(data) + 8) + b"Exif\0\0"
        + data + still.read_bytes()[2:] + after)
    return name


class Tags(Case):
    def assert_tags(self, expected):
        python = find_python()
        self.require(python, "python3-gi")
        self.require_features("introspection")
        out, err = self.vloop(
            Path(__file__).with_name("print_tags.py"), *expected,
            program=python, env=environment(
                GI_TYPELIB_PATH=str(LIBRARY), LD_LIBRARY_PATH=str(LIBRARY)))
        self.assertEqual(err, "")
        self.assertEqual(
            dict(zip(expected, map(json.loads, out.splitlines()))), expected)

    def test_containers(self):
        usual = UTC, "copyright=Ann", "title=Lake", "location=+48.85-002.25/"
        found = {"datetime": "2024-05-31T16:30:00+0000", "copyright": "Ann",
                 **place(48.85, -2.25)}
        self.assert_tags({
            movie("a.mov", *usual): found,
            movie("a.mkv", *usual): found,
            movie("a.mp4", *usual): found,
            movie("none.mp4"): {},
            movie("minutes.mkv", "location=-3327-0703936+12.5/"):
                place(-33.45, -70.66, 12.5),
            movie("bad.mkv", "location=+91+002/", "date=2024-13-01T00:00"): {},
        })

    def test_phones(self):
        time = {"datetime": "2024-05-31T18:30:00+0200"}
        self.assert_tags({
            movie("apple.mov", "creation_time=2025-01-01T00:00:00Z",
                  APPLE + "creationdate=2024-05-31T18:30:00+0200",
                  APPLE + "location.ISO6709=+48.8577+002.2950+035.5/",
                  has_keys=True): {**time, **place(48.8577, 2.295, 35.5)},
            movie("samsung.mp4", UTC, "com.samsung.android.utc_offset=+0200",
                  has_keys=True): time,
        })

    def test_photos(self):
        video = Path(movie("in.mp4", UTC)).read_bytes()
        zoned, unzoned = exif(">", b"-04:00"), exif("<", b"   :  ")
        found = {"datetime": "2024-05-31T12:30:00-0400",
                 "copyright": "Ann Lee", **place(-33.45, -70.66, -12.5)}
        Path("motion.heic").write_bytes(b"".join(
            struct.pack(">I", len(box) + 4) + box for box in (
                b"ftypheic\0\0\0\0mif1", b"mdat\0\0\0\6Exif\0\0" + zoned,
                b"mpvd" + video)))
        self.assert_tags({
            photo("zoned.jpg", zoned): found,
            photo("motion.jpg", zoned, video): found,
            "motion.heic": found,
            photo("unzoned.jpg", unzoned):
                {**found, "datetime": "2024-05-31T12:30:00+0000"},
            photo("unzoned-motion.jpg", unzoned, video):
                {**found, "datetime": "2024-05-31T16:30:00+0000"},
            photo("damaged.jpg", b"MM\0*\xff\xff\xff\xf0"): {},
        })

    def test_a_pipeline_is_not_told_the_place(self):
        movie("in.mov", "copyright=Ann", "location=+48.85-002.25/")
        printed = tool(*"gst-launch-1.0 -v vloopclipsrc location=in.mov ! "
                       "fakesink silent=false".split())
        self.assertIn(b"copyright", printed)
        self.assertNotIn(b"geo-location", printed)


if __name__ == "__main__":
    main()
