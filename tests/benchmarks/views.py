#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Score viewinterp's pictures, and time it at 720p.

usage: views.py [--quality] [FOLDER]

The scores are of the picture halfway between two cameras, in generated scenes
whose true middle is known. With --quality nothing is timed.

posts     Stills of a post and a pendulum before a wall: PSNR of the luma.
orbit     Stills of a ball, 15 degrees apart: the same.
pendulum  Clips of the first scene that start at different times: the mean PSNR
          against the true frame that fits best.
cloth     Clips of cloth whose pattern is never the same in both: the share of
          its contrast that is kept. Two that are mixed keep 0.71.

The times are of the analysis beside decoding, and of the frames. The footage
is 15 clips of 10 s of the first scene, at 8 Mbit/s. FOLDER keeps them for the
next run. The interpreter is the system's, since its packages bring NumPy.
"""
import os
import re
import subprocess
import sys
import tempfile
import time

import numpy as np

WIDTH, HEIGHT = 640, 360
N_CLIPS = 15
N_FRAMES = 600


def read(pipeline):
    """The luma of each frame."""
    data = subprocess.run(
        f"gst-launch-1.0 -q {pipeline} ! video/x-raw,format=I420,"
        f"width={WIDTH},height={HEIGHT} ! fdsink".split(),
        stdout=subprocess.PIPE, check=True).stdout
    frames = np.frombuffer(data, np.uint8).reshape(-1, HEIGHT * 3 // 2, WIDTH)
    return frames[:, :HEIGHT].astype(np.float32)


def look(clips, n_frames, settings="position=0.5"):
    sources = ""
    for i, clip in enumerate(clips):
        with open(f"view{i}.y4m", "wb") as file:
            file.write(b"YUV4MPEG2 W%d H%d F30:1 C420\n" % (WIDTH, HEIGHT))
            for frame in clip:
                file.write(b"FRAME\n")
                file.write(frame.round().clip(0, 255).astype(np.uint8))
                file.write(b"\x80" * (WIDTH * HEIGHT // 2))
        sources += f"vloopclipsrc location=view{i}.y4m ! v.sink_{i} "
    return read(f"{sources} viewinterp name=v {settings} "
                f"num-buffers={n_frames}")


def psnr(made, truths):
    """Against the one of the truths that fits best."""
    return 10 * np.log10(255 ** 2 / ((truths - made) ** 2).mean((1, 2)).min())


def film(x, n_frames=1, start=0.0, noise=0):
    return read(f"vlooptestsrc scene=depth period=800000000 viewpoint-x={x} "
                f"noise={noise} time-offset={round(start * 1e9)} "
                f"num-buffers={n_frames}")


def texture(seed, *coordinates):
    """Waves of many lengths and directions, with a deviation of 1."""
    random = np.random.default_rng(seed)
    return sum(
        np.sin(random.uniform(0, 7) + size * sum(
            random.normal() * axis for axis in coordinates))
        for size in np.geomspace(0.03, 0.4, 18).tolist()) / 3


def ball(degrees):
    """Of radius 1, from 4 away."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    u, v = (x - WIDTH / 2) / 660, (y - HEIGHT / 2) / 660
    root = 16 - 15 * (1 + u * u + v * v)
    depth = (4 - np.sqrt(root.clip(0))) / (1 + u * u + v * v)
    point = (u * depth + 1j * (depth - 4)) * np.exp(1j * np.radians(degrees))
    cover = (20 * root).clip(0, 1)
    surface = 150 + 30 * texture(
        1, 160 * point.real, 160 * point.imag, 160 * v * depth)
    return (cover * surface + (1 - cover) * 60)[np.newaxis]


def cloth(place):
    y, x = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)
    x += 8 * place
    wall = 128 + 20 * texture(2, x, y)
    pattern = 128 + 35 * texture(4 + place, x, y)
    return [np.where((abs(x - 320) < 160) & (abs(y - 180) < 100),
                     np.roll(pattern, 3 * (t % 20), 1), wall)
            for t in range(50)]


def score():
    made, = look([film(-0.5), film(0.5)], 1)
    print(f"posts: {psnr(made, film(0)):.1f} dB")
    made, = look([ball(-7.5), ball(7.5)], 1)
    print(f"orbit: {psnr(made, ball(0)):.1f} dB")
    truths = film(0, 24)
    made = look([film(-0.3, 70, 0, 2), film(0.3, 70, 0.3, 2)], 24)
    print(f"pendulum: {np.mean([psnr(f, truths) for f in made]):.1f} dB")
    clips = cloth(-1), cloth(1)
    middle = np.s_[:, 100:260, 190:450]
    kept = look(clips, 10)[middle].std() / np.mean(
        [np.array(clip)[middle].std() for clip in clips])
    print(f"cloth: {kept:.2f} of its contrast")


def make_clips():
    """Each is two periods of the pendulum, four times over."""
    for i in range(N_CLIPS):
        if os.path.exists(f"{i}.mp4"):
            continue
        subprocess.run(
            "gst-launch-1.0 -q vlooptestsrc scene=depth noise=3 num-buffers=76"
            f" period=1266666667 time-offset={i * 530000000}"
            f" viewpoint-x={0.2 * i + 0.05 * (i % 3) - 1.4}"
            " ! video/x-raw,width=1280,height=720"
            " ! x264enc speed-preset=veryfast bitrate=8000"
            " ! mp4mux ! filesink location=short.mp4".split(), check=True)
        subprocess.run("ffmpeg -v error -stream_loop 3 -i short.mp4 -t 10"
                       f" -c copy {i}.mp4".split(), check=True)


def launch(element, n_clips):
    """Seconds by the clock and of CPU, peak MiB, and each stage's seconds."""
    words = f"gst-launch-1.0 -m {element} ! fakesink"
    for i in range(n_clips):
        words += f" filesrc location={i}.mp4 ! decodebin ! v.sink_{i}"
    began = time.monotonic()
    with subprocess.Popen(words.split(), stdout=subprocess.PIPE,
                          text=True) as child:
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, printed
    stages = re.findall(r"(\w+)-time=\(guint64\)(\d{1,15})\b", printed)
    return {"clock": time.monotonic() - began,
            "CPU": usage.ru_utime + usage.ru_stime,
            "MiB": usage.ru_maxrss / 1024,
            **{name: int(value) / 1e9 for name, value in stages}}


def analyse():
    decoding = launch("funnel name=v", N_CLIPS)
    print(f"decoding: {decoding['clock']:.1f} s, {decoding['CPU']:.1f} s CPU")
    for settings in ("metric=l2", "max-memory=1000000000", "metric=flow"):
        run = launch(f"viewinterp name=v num-buffers=1 {settings}", N_CLIPS)
        print(f"{settings}: {run['clock'] / decoding['clock']:.2f} times"
              f" decoding, {run['CPU'] / decoding['CPU']:.2f} times its CPU")
        print(" ", *(f"{name} {value:.1f}" for name, value in run.items()))


def play():
    element = "viewinterp name=v num-buffers="
    start = launch(element + "1", 3)
    for settings in ("position=0", "position=0.3",
                     "position=0.3 max-memory=200000000",
                     "sweep-duration=10000000000"):
        run = launch(f"{element}{N_FRAMES + 1} {settings}", 3)
        clock, cpu = (1000 * (run[key] - start[key]) / N_FRAMES
                      for key in ("clock", "CPU"))
        print(f"{settings}: {clock:.1f} ms a frame, {cpu:.1f} ms of CPU")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folders = [word for word in sys.argv[1:] if word != "--quality"]
        os.chdir(folders[0] if folders else scratch)
        score()
        if "--quality" not in sys.argv:
            make_clips()
            analyse()
            play()


if __name__ == "__main__":
    main()
