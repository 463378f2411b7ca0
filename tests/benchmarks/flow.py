#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Score and time the optical flow beside OpenCV's DIS, medium preset.

usage: flow.py MODULE

The footage is the generated lake, or the file that VLOOP_BENCHMARK_CLIP names.
The interpreter is the system's, since its packages bring NumPy and OpenCV.
"""
import ctypes
import functools
import os
import subprocess
import sys
import tempfile
import time

SKIP = 77
try:
    import numpy as np
except ImportError:
    print("NumPy is missing: run scripts/deps benchmark")
    sys.exit(SKIP)
try:
    import cv2
except ImportError:
    cv2 = None

ROUNDS = 5
SMALL, LARGE = (480, 272), (1920, 1080)
MODULE = ctypes.CDLL(os.path.abspath(sys.argv[1]))
MODULE.measure_flow.restype = ctypes.c_double


def ours(quality, a, b, threads=1, rounds=1):
    """The flow, and the seconds of the fastest round."""
    flow = np.empty((*a.shape, 2), np.float32)
    a_data, b_data, flow_data = (
        ctypes.c_void_p(array.ctypes.data) for array in (a, b, flow))
    return flow, MODULE.measure_flow(
        a_data, b_data, *a.shape[::-1], quality, threads, rounds, flow_data)


def opencv(a, b, threads=1, rounds=1):
    cv2.setNumThreads(threads)
    dis = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    clock = time.thread_time if threads == 1 else time.monotonic
    times = []
    for _ in range(rounds):
        began = clock()
        flow = dis.calc(a, b, None)
        times.append(clock() - began)
    return flow, min(times)


def read_frames(source, size, count):
    raw = subprocess.run(
        ["ffmpeg", "-v", "error", "-i", source, "-frames:v", str(count),
         "-vf", "scale={}:{}:flags=area".format(*size),
         *"-an -pix_fmt gray -f rawvideo -".split()],
        check=True, stdout=subprocess.PIPE).stdout
    return np.frombuffer(raw, np.uint8).reshape(-1, *size[::-1])


def get_grid(image):
    return np.indices(image.shape[:2], np.float32)[::-1]


def warp(image, flow):
    """The image at (x + u, y + v): bilinear, and clamped to the border."""
    height, width = image.shape[:2]
    x, y = get_grid(image)
    fx, x = np.modf(np.clip(x + flow[..., 0], 0, width - 1.001))
    fy, y = np.modf(np.clip(y + flow[..., 1], 0, height - 1.001))
    x, y = x.astype(int), y.astype(int)
    if image.ndim == 3:
        fx, fy = fx[..., None], fy[..., None]
    return ((image[y, x] * (1 - fx) + image[y, x + 1] * fx) * (1 - fy)
            + (image[y + 1, x] * (1 - fx) + image[y + 1, x + 1] * fx) * fy)


def generate_motions(frame):
    """Yield a name, two noisy images and the true flow between them."""
    random = np.random.default_rng(1)

    def shoot(image):
        noisy = image + random.normal(0, 1.5, image.shape)
        return np.clip(np.rint(noisy), 0, 255).astype(np.uint8)

    x, y = get_grid(frame)
    x, y, zero = x - x.mean(), y - y.mean(), np.zeros_like(x)
    for name, u, v, gain, lift in (
            ("sub-pixel", zero + 0.4, zero - 0.7, 1, 0),
            ("35 px", zero + 31.3, zero - 14.6, 1, 0),
            ("rotation", 0.03 * x - 0.08 * y, 0.08 * x + 0.03 * y, 1, 0),
            ("waves", 3 * np.sin(y / 25), 3 * np.cos(x / 30), 1, 0),
            ("light", zero + 3.5, zero + 2.2, 0.85, 30)):
        truth = np.dstack([u, v])
        a, b = shoot(warp(frame, truth)), shoot(frame * gain + lift)
        # Cropped, so that what leaves the picture is real too.
        yield name, *(np.ascontiguousarray(plane[32:-32, 32:-32])
                      for plane in (a, b, truth))

    disc = np.hypot(x, y) < 55
    a = np.where(disc, frame[::-1, ::-1], frame)
    b = np.where(np.roll(disc, (5, 12), (0, 1)),
                 np.roll(a, (5, 12), (0, 1)), frame)
    yield "object", shoot(a), shoot(b), np.dstack([12 * disc, 5 * disc])


def get_psnr(made, true):
    return 10 * np.log10(255 ** 2 / max(np.mean((made - true) ** 2), 1e-3))


def halfway(method, image, other):
    flow = here = method(image, other)[0]
    for plane in (flow, flow, flow, image):
        here = warp(plane, -here / 2)
    return here


def score(method, motions, small, large):
    row = {f"error, px: {name}":
           np.linalg.norm(method(a, b)[0] - truth, axis=2).mean()
           for name, a, b, truth in motions}
    triples = list(zip(small, small[2:], small[4:]))[::5]
    row["PSNR, dB: warped"] = np.mean(
        [get_psnr(warp(b, method(a, b)[0]), a) for a, b, _ in triples])
    row["PSNR, dB: halfway"] = np.mean(
        [get_psnr((halfway(method, a, b) + halfway(method, b, a)) / 2, true)
         for a, true, b in triples])
    cores = len(os.sched_getaffinity(0))
    for name, frames, threads in (
            ("CPU ms: 480x272", small, 1), ("CPU ms: 1080p", large, 1),
            (f"ms: 1080p, {cores} threads", large, cores)):
        row[name] = 1000 * method(frames[0], frames[2], threads, ROUNDS)[1]
    return row


def main():
    with tempfile.TemporaryDirectory() as folder:
        source = os.environ.get("VLOOP_BENCHMARK_CLIP")
        if source is None:
            subprocess.run(
                "gst-launch-1.0 -q vlooptestsrc scene=lake noise=3"
                " num-buffers=30 ! video/x-raw,width=1920,height=1080"
                " ! y4menc ! filesink location=lake.y4m".split(),
                check=True, cwd=folder)
            source = os.path.join(folder, "lake.y4m")
        small = read_frames(source, SMALL, 30)
        large = read_frames(source, LARGE, 3)
    if len(small) < 5:
        sys.exit("The clip needs five frames or more")

    methods = {name: functools.partial(ours, quality)
               for quality, name in enumerate(("fast", "medium", "fine"))}
    if cv2 is None:
        print("OpenCV is missing: run scripts/deps benchmark to compare")
    else:
        methods[f"DIS {cv2.__version__}"] = opencv
    motions = list(generate_motions(small[0]))
    rows = [score(method, motions, small, large)
            for method in methods.values()]

    print(" " * 24, *(f"{name:>10}" for name in methods))
    for measure in rows[0]:
        print(f"{measure:24}", *(f"{row[measure]:10.2f}" for row in rows))


if __name__ == "__main__":
    main()
