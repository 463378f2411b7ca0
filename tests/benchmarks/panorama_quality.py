#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Score panoramas of a generated world: panorama_quality.py VLOOP [SHOT...]

Rock, waterfalls and a vehicle each have a hue of their own, by which they are
found in the result. The water falls at a known speed and never repeats.
"""
import os
import subprocess
import sys
import tempfile

try:
    import cv2
    import numpy as np
except ImportError:
    print("This needs numpy and OpenCV.")
    sys.exit(77)

WIDTH, HEIGHT, FOCAL, N_FRAMES = 720, 400, 700, 180
WORLD = (560, 1700)
PAN = 4.5  # Pixels a frame.
FALL = 3
ROCK, WATER, VEHICLE = (112, 120), (150, 120), (112, 200)  # U and V.
BODY = (110, 260)
SHOTS = {
    "steady": {},
    "by-hand": {"barrel": 0.06, "readout": 0.8, "shake": 4, "parallax": 0.02},
    "followed": {"vehicle": (300, PAN)},
    "passing": {"vehicle": (1700, -9)},
}


def texture(seed, shape, *sizes):
    dice = np.random.default_rng(seed)
    layers = [cv2.GaussianBlur(dice.standard_normal(shape, np.float32),
                               (0, 0), size) for size in sizes]
    return sum(layer / layer.std() for layer in layers) / len(sizes) ** 0.5


def paint(luma, hue):
    return np.dstack([luma, *(np.full_like(luma, value) for value in hue)])


def get_pose(t, shake):
    """Yaw and pitch, in pixels."""
    return (PAN * (t - N_FRAMES / 2) + shake * np.sin(t * 0.9),
            shake * (np.sin(t * 0.7) + np.sin(t * 0.23)))


def get_places(t, barrel, readout, shake):
    """Where each pixel of frame t is in the world."""
    y, x = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)
    yaw, pitch = get_pose(t + readout * (y[:, :1] / HEIGHT - 0.5), shake)
    x, y = x - (WIDTH - 1) / 2, y - (HEIGHT - 1) / 2
    bulge = 1 / (1 - barrel * (x * x + y * y) / (WIDTH / 2) ** 2)
    x, y = x * bulge, y * bulge
    y, z = y + pitch, FOCAL - y * pitch / FOCAL
    return (np.float32(FOCAL * np.arctan2(x, z) + yaw + WORLD[1] / 2),
            np.float32(FOCAL * y / np.hypot(x, z) + WORLD[0] / 2))


def film(path, barrel=0, readout=0, shake=0, parallax=0, vehicle=None):
    y, x = np.mgrid[:WORLD[0], :WORLD[1]]
    ragged = 8 * texture(1, WORLD, 14)
    rock = paint(100 + 25 * texture(2, WORLD, 2, 8), ROCK)
    is_fall = (abs((x + ragged) % 500 - 330) < 130) & (y + ragged > 170)
    is_near = np.hypot(x - 830, y - 470) + ragged < 120
    near = paint(70 + 20 * texture(3, WORLD, 2, 8), ROCK)
    tall = (WORLD[0] + FALL * N_FRAMES, WORLD[1])
    waters = [texture(seed, tall, 2, 6) for seed in (4, 5)]
    body = paint(130 + 45 * np.sign(texture(6, BODY, 7)), VEHICLE)
    dice = np.random.default_rng(7)

    with open(path, "wb") as out:
        out.write(f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F30:1 C420\n".encode())
        for t in range(N_FRAMES):
            rows = slice(FALL * (N_FRAMES - t), None)
            water = 170 + 18 * (float(np.cos(t / 40)) * waters[0][rows]
                                + float(np.sin(t / 40)) * waters[1][rows])
            world = rock.copy()
            cv2.copyTo(paint(water[:WORLD[0]], WATER), np.uint8(is_fall),
                       world)
            if vehicle:
                left = int(vehicle[0] + vehicle[1] * t)
                part = world[200:200 + BODY[0], left:left + BODY[1]]
                part[:] = body[:, :part.shape[1]]

            u, v = get_places(t, barrel, readout, shake)
            frame = cv2.remap(world, u, v, cv2.INTER_CUBIC)
            u += parallax * get_pose(t, shake)[0]
            share = cv2.remap(np.float32(is_near), u, v, cv2.INTER_LINEAR)
            frame += share[..., None] * (
                cv2.remap(near, u, v, cv2.INTER_CUBIC) - frame)
            frame[..., 0] += dice.standard_normal(u.shape, np.float32)
            out.write(b"FRAME\n")
            for plane in (frame[..., 0], *cv2.split(cv2.resize(
                    frame, None, fx=0.5, fy=0.5))[1:]):
                out.write(np.uint8(np.clip(plane + 0.5, 0, 255)).tobytes())


def read(path):
    """Y, U and V, each of full size."""
    with open(path, "rb") as file:
        width, height = (int(word[1:])
                         for word in file.readline().split()[1:3])
        size = width * height
        frames = np.frombuffer(file.read(), np.uint8).reshape(
            -1, 6 + size * 3 // 2)[:, 6:]
    hues = frames[:, size:].reshape(-1, 2, height // 2, width // 2)
    hues = hues.repeat(2, 2).repeat(2, 3)
    return frames[:, :size].reshape(-1, height, width), hues[:, 0], hues[:, 1]


def shrink(area, margin):
    return cv2.erode(np.uint8(area), np.ones((2 * margin + 1,) * 2),
                     borderValue=0)


def get_wobble(luma, rock):
    """The farthest that 95% of the rock's corners near water stray."""
    corners = cv2.goodFeaturesToTrack(
        luma[0], 500, 0.01, 6, mask=shrink(rock, 8) - shrink(rock, 24))
    places = np.array([
        cv2.calcOpticalFlowPyrLK(luma[0], frame, corners, None,
                                 winSize=(11, 11), maxLevel=0)[0]
        for frame in luma[::2]])
    strays = np.linalg.norm(places - np.median(places, 0), axis=-1)
    return np.percentile(strays.max(0), 95)


def score(path):
    luma, u, v = read(path)
    is_vehicle = v > 150
    water = (u > 130).all(0)
    rock = (u < 130).all(0) & ~is_vehicle.any(0)
    inner = shrink(water, 16) > 0
    moves = luma.max(0) > luma.min(0)
    flowing = inner & (shrink(moves, 16) > 0)
    errors, details = [], []
    for n, frame in enumerate(np.float32(luma)):
        errors.append((np.roll(luma[(n + 1) % len(luma)], -FALL, 0)
                       - frame)[flowing])
        fine = frame - cv2.GaussianBlur(frame, (0, 0), 3)
        details.append(cv2.blur(fine * fine, (9, 25))[flowing][::7])
    vehicles = is_vehicle.sum((1, 2)) / (BODY[0] * BODY[1])
    low, usual = np.sqrt(np.percentile(details, [1, 50]))
    return {"wobble, px": get_wobble(luma, rock),
            "water moving": moves[inner].mean(),
            "rock moving": moves[shrink(rock, 32) > 0].mean(),
            "flow error": np.sqrt(np.mean(np.square(errors))),
            "in the worst frame": np.sqrt(np.square(errors).mean(1).max()),
            "least detail": low / usual,
            "vehicles": vehicles.max()}


def main():
    vloop = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[2:] or SHOTS:
            film("in.y4m", **SHOTS[name])
            subprocess.run([vloop, "panorama", "in.y4m", "out.y4m", "--force",
                            "--quiet"], check=True)
            print(f"{name:9}", "; ".join(
                f"{key} {value:.2f}"
                for key, value in score("out.y4m").items()))


if __name__ == "__main__":
    main()
