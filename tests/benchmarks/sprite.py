#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measure how well sprites keep to a path, and away from each other.

usage: sprite.py [CLIP...]

The footage is a generated fish that swims in all directions, and each CLIP.
All is read from the alpha of a minute of output. A body's length is the long
axis of the ellipse that is most like the sprite (the median of all frames).

error     The distance from the sprite's centre to the path, in lengths.
laps      How often it went round, counted at the middle of each side.
touching  The share of frames in which two of four sprites that wander touch.
"""
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator

SKIP = 77
try:
    import cv2
    import numpy as np
except ImportError:
    print("NumPy or OpenCV is missing: run scripts/deps benchmark")
    sys.exit(SKIP)

WIDTH, HEIGHT = 640, 480
N_FRAMES = 1800
STEP = 5  # Frames between two that are measured.
PATHS = {
    "square": "0.2,0.2 0.8,0.2 0.8,0.8 0.2,0.8",
    "triangle": "0.2,0.8 0.8,0.8 0.5,0.2",
    "zigzag": "0.15,0.3 0.35,0.7 0.5,0.3 0.65,0.7 0.85,0.3 0.5,0.15",
}


def film_fish(path: Path) -> None:
    """A minute of a body that turns as it swims, and beats its tail."""
    random = np.random.default_rng(1)
    y, x = np.mgrid[:240, :320]
    place, heading, turn = np.array([160.0, 120.0]), 0.0, 0.0

    with path.open("wb") as file:
        file.write(b"YUV4MPEG2 W320 H240 F30:1 Cmono\n")
        for t in range(1800):
            home = np.array([160, 120]) - place
            astray = np.sin(np.arctan2(home[1], home[0]) - heading)
            turn += 0.006 * random.normal() - 0.05 * turn
            heading += turn + 0.07 * astray * np.sum((home / (105, 65)) ** 4)
            cos, sin = np.cos(heading), np.sin(heading)
            place += (2 + 0.5 * np.sin(t / 23)) * np.array([cos, sin])
            u = (x - place[0]) * cos + (y - place[1]) * sin
            v = (y - place[1]) * cos - (x - place[0]) * sin
            v -= np.minimum(u, 0) ** 2 / 130 * np.sin(t * 0.6)
            body = np.clip(7.5 - 7 * np.hypot(u / 20, v / 7), 0, 1)
            ground = 170 + x / 8
            frame = ground + body * (50 + u - ground)
            file.write(b"FRAME\n" + frame.astype(np.uint8).tobytes())


def play(clip: Path, *properties: str) -> Iterator[np.ndarray]:
    """Yields the alpha of every STEP-th frame."""
    with subprocess.Popen(
        ["gst-launch-1.0", "-q", "vloopclipsrc", f"location={clip}", "!",
         "videosprite", f"num-buffers={N_FRAMES}", *properties, "!",
         f"video/x-raw,format=GBRA,width={WIDTH},height={HEIGHT}", "!",
         "videorate", "drop-only=true", f"max-rate={30 // STEP}", "!",
         "fdsink", "sync=false"], stdout=subprocess.PIPE,
    ) as process:
        assert process.stdout is not None
        while data := process.stdout.read(4 * WIDTH * HEIGHT):
            yield np.frombuffer(data, np.uint8).reshape(4, HEIGHT, WIDTH)[3]
    if process.returncode != 0:
        sys.exit(f"videosprite failed on {clip}")


def measure_body(alpha: np.ndarray) -> tuple[np.ndarray, float]:
    """Its centre and its length."""
    points = np.argwhere(alpha > 200)[:, ::-1]
    length = 4 * np.sqrt(np.linalg.eigvalsh(np.cov(points.T))[1])
    return points.mean(axis=0), float(length)


def follow(clip: Path, path: str, *properties: str) -> tuple[float, ...]:
    """The mean and the worst error, and the laps."""
    bodies = [measure_body(alpha)
              for alpha in play(clip, f"path={path}", *properties)]
    length = np.median([body[1] for body in bodies])
    places = np.array([body[0] for body in bodies])[:, None]
    starts = np.array([point.split(",") for point in path.split()], float)
    starts *= WIDTH, HEIGHT
    legs = np.roll(starts, -1, axis=0) - starts
    along = ((places - starts) * legs).sum(axis=2) / (legs ** 2).sum(axis=1)
    nearest = starts + along.clip(0, 1)[..., None] * legs
    distances = np.linalg.norm(places - nearest, axis=2)
    n_passed = 0
    for leg, shares in zip(distances.argmin(axis=1), along):
        n_passed += leg == n_passed % len(legs) and shares[leg] > 0.5
    errors = distances.min(axis=1) / length
    return errors.mean(), errors.max(), n_passed / len(legs)


def crowd(clip: Path) -> float:
    """The share of frames in which the outlines of two sprites meet."""
    def count(alpha: np.ndarray) -> int:
        areas = cv2.connectedComponentsWithStats(
            (alpha > 200).astype(np.uint8))[2][1:, cv2.CC_STAT_AREA]
        return int(np.sum(areas > areas.max() / 8))

    return float(np.mean([count(a) < 4 for a in play(clip, "n-copies=4")]))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        fish = Path(scratch, "fish.y4m")
        film_fish(fish)
        print(f"{'':42}  error  worst   laps")
        for clip in [fish, *map(Path, sys.argv[1:])]:
            for turn in ("turn-rate=0", "turn-rate=120"):
                for name, path in PATHS.items():
                    print(f"{clip.name[:18]:18} {turn:13} {name:9}", *(
                        f"{x:6.2f}" for x in follow(clip, path, turn)))
            print(f"{clip.name[:18]:18} touching {crowd(clip):.1%}")


if __name__ == "__main__":
    main()
