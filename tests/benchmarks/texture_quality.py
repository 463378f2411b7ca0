#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Score video textures on generated scenes whose truth is known.

usage: texture_quality.py VLOOP

Jumps    A flag that never waves the same way twice, before a still pattern.
         It has two greys only, so whatever lies between them is ghosting:
         (v - dark) (light - v), less what the clip's own edges have. Each
         jump's is given over that of a plain crossfade of the same jump. Its
         step is the largest from one frame to the next, over the clip's usual.
Repeats  The most times in a row that one stretch is shown.
Passers  A small dark thing crosses the flag's sky once: how often it vanishes
         or appears in mid-air.
Blur     For noise that flows: the least and the most contrast of a frame, over
         the clip's.
Depth    A card before a wall, seen from a viewpoint that was not filmed: PSNR
         against the true picture from there.

An option that VLOOP lacks gives a dash. The interpreter is the system's, since
its packages bring NumPy.
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SKIP = 77
try:
    import numpy as np
except ImportError:
    print("NumPy is missing: run scripts/deps benchmark")
    sys.exit(SKIP)

WIDTH, HEIGHT = 320, 180
DARK, LIGHT = 60, 200
# Frames on either side of a jump: that it may change, and that a plain
# crossfade takes.
REACH, FADE = 12, 4
PLAIN = "--max-regions 1 --stabilize off --no-equalize --no-trim"
# Pixels by which the card moves against the wall, at a viewpoint of 1.
PARALLAX = 12
Y, X = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)


def write(path, frames):
    grey = bytes([128]) * (WIDTH * HEIGHT // 2)
    Path(path).write_bytes(
        f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F30:1 Ip A1:1 C420\n".encode()
        + b"".join(b"FRAME\n" + np.rint(frame).astype(np.uint8).tobytes()
                   + grey for frame in frames))


def write_image(path, picture):
    Path(path).write_bytes(f"P5 {WIDTH} {HEIGHT} 255\n".encode()
                           + np.rint(picture).astype(np.uint8).tobytes())


def texture(vloop, options):
    """The luma of the output, or None if an option is unknown."""
    status = subprocess.run(
        [vloop, "texture", "in.y4m", "out.y4m", "--force",
         *PLAIN.split(), *options.split()], capture_output=True)
    if status.returncode == 2:
        return None
    status.check_returncode()
    data = Path("out.y4m").read_bytes()
    frames = np.frombuffer(data, np.uint8, offset=data.index(b"\n") + 1)
    luma = frames.reshape(-1, 6 + X.size * 3 // 2)[:, 6:6 + X.size]
    return luma.reshape(-1, HEIGHT, WIDTH)


def find_path(vloop, clip, options):
    """Which of the clip's frames each frame shows."""
    numbers = {frame.tobytes(): t for t, frame in enumerate(clip)}
    cut = texture(vloop, f"{options} --transition cut")
    return None if cut is None else np.array(
        [numbers[frame.tobytes()] for frame in cut])


def edge(distance):
    """As soft as a good lens leaves it."""
    share = np.clip(distance / 3 + 0.5, 0, 1)
    return share * share * (3 - 2 * share)


def flag(t):
    along = np.clip((X - 40) / 220, 0, None)
    x = X + 7 * along * np.sin(t / 7.3 + Y / 50) + 4 * along * np.sin(t / 17)
    y = Y + along * (9 * np.sin(X / 23 - t / 4.1)
                     + 7 * np.sin(X / 41 - t / 6.7) + 8 * np.sin(t / 23))
    inside = edge(np.minimum(110 - abs(x - 150), 52 - abs(y - 90)))
    stripes = edge(abs((y - 38) % 23 - 11.5) - 5.75)
    wall = edge(5 - np.hypot(X % 32 - 16, Y % 32 - 16))
    return DARK + (LIGHT - DARK) * (inside * stripes + (1 - inside) * wall)


def ghosting(frame):
    frame = frame.astype(np.float32)
    return np.clip((frame - DARK) * (LIGHT - frame), 0, None).mean()


def step(a, b):
    return np.sqrt(((a.astype(np.float32) - b) ** 2).mean())


def score_jump(clip, played, path, n):
    """The ghosting and the step of the jump to frame n."""
    def side(first, time):
        return clip[np.clip(first + time, 0, len(clip) - 1)].astype(np.float32)

    before, after = path[n - 1] + 1, path[n]
    fade = min(FADE, before, after, len(clip) - max(before, after))
    own = plain = 0.0
    for time in range(-REACH, REACH):
        share = np.clip(0.5 + (time + 0.5) / (2 * fade + 1), 0, 1)
        a, b = side(before, time), side(after, time)
        edges = (1 - share) * ghosting(a) + share * ghosting(b)
        own += ghosting(played[n + time]) - edges
        plain += ghosting(a + share * (b - a)) - edges
    return own / plain, max(step(played[n + time], played[n + time - 1])
                            for time in range(-REACH, REACH))


def score_jumps(vloop, clip):
    usual = np.median([step(a, b) for a, b in zip(clip, clip[1:])])
    options = "--length 60s --seed 1"
    path = find_path(vloop, clip, options)
    jumps = np.flatnonzero(np.diff(path) != 1) + 1
    gaps = np.diff(jumps, prepend=0, append=len(path))
    alone = jumps[np.minimum(gaps[:-1], gaps[1:]) >= 2 * REACH]
    print(f"{len(alone)} jumps: ghosting, mean and worst; step, likewise")
    for transition in ("auto", "morph", "seams", "crossfade", "cut"):
        played = texture(vloop, f"{options} --transition {transition}")
        ghosts, steps = np.array(
            [score_jump(clip, played, path, n) for n in alone]).T
        print(f"  {transition:10} {ghosts.mean():5.2f} {ghosts.max():5.2f}"
              f" {steps.mean() / usual:7.2f} {steps.max() / usual:5.2f}")


def count_repeats(path):
    most = 1
    for period in range(1, min(len(path) // 2, 600)):
        breaks = np.flatnonzero(path[period:] != path[:-period])
        run = np.diff(breaks, prepend=-1, append=len(path) - period).max() - 1
        most = max(most, run // period + 1)
    return most


def score_repeats(vloop, clip):
    print("Most times in a row, over four seeds")
    for options in ("--length 60s", "--loop --length 20s",
                    "--shuffle 20s --length 60s"):
        paths = [find_path(vloop, clip, f"{options} --seed {seed}")
                 for seed in range(4)]
        print(f"  {options:28}",
              "-" if paths[0] is None else max(map(count_repeats, paths)))


def score_passers(vloop, clip):
    clip = clip.copy()
    clip[:, :20] = LIGHT
    times = range(100, 200)
    for t in times:
        clip[t][np.hypot(X - 3.4 * (t - 103), Y - 10) < 5] = DARK
    write("in.y4m", clip)
    path = find_path(vloop, clip, "--length 2min")
    jumps = np.flatnonzero(np.diff(path) != 1)
    seen = np.isin(path, times[5:-5])
    print(f"Jumps that lose or move a passer: "
          f"{(seen[jumps] | seen[jumps + 1]).sum()} of {len(jumps)}")


def make_noise(seed, height, width):
    """Detail of all sizes, round mid-grey."""
    noise = np.random.default_rng(seed).normal(size=(height, width))
    size = np.hypot(np.fft.fftfreq(height)[:, None], np.fft.fftfreq(width))
    picture = np.fft.ifft2(np.fft.fft2(noise) / (0.05 + size) ** 2).real
    return np.clip(128 + 30 * picture / picture.std(), 16, 235)


def score_blur(vloop):
    water = make_noise(1, HEIGHT + 3 * 180, WIDTH)
    clip = [water[3 * t:3 * t + HEIGHT] for t in range(180, 0, -1)]
    write("in.y4m", clip)
    print("Contrast of a frame of flowing noise, least and most")
    for transition in ("multiway", "crossfade --sigma 100 --variety 0",
                       "crossfade"):
        played = texture(vloop, f"--length 20s --transition {transition}")
        if played is None:
            print(f"  {transition:34} -")
            continue
        contrast = played.std((1, 2)) / np.std(clip)
        print(f"  {transition:34} {contrast.min():.2f} {contrast.max():.2f}")


def stage(t, viewpoint, has_card=True):
    """The picture from there, and where the card is in it."""
    far = PARALLAX // 2 * viewpoint
    wall = np.roll(make_noise(2, HEIGHT, WIDTH), far, 1)
    card = np.roll(make_noise(3, HEIGHT, WIDTH) / 2 + 110,
                   (round(3 * np.sin(t * np.pi / 10)), -far), (0, 1))
    inside = has_card & (np.hypot(X + far - 160, Y - 90) < 55)
    return np.where(inside, card, wall), inside


def score_depth(vloop):
    write("in.y4m", [stage(t, 0)[0] for t in range(20)] * 3)
    write("right.y4m", [stage(0, 1)[0]])
    write_image("depth.pgm", 255 * stage(0, 0)[1])
    write_image("plate.pgm", (stage(0, 0, False)[0] - 16) * 255 / 219)
    flat = texture(vloop, "--length 1s")[0]
    now = min(range(20), key=lambda t: step(flat, stage(t, 0)[0]))
    # The picture's edges show what no camera saw.
    truth = stage(now, -1)[0][:, PARALLAX:-PARALLAX]
    print("From the left, dB")
    for options in ("", "--depth-map depth.pgm", "--second-view right.y4m",
                    "--depth-map depth.pgm --plate plate.pgm"):
        played = texture(vloop, f"--length 1s {options}" + bool(options) *
                         f" --viewpoint-x -1 --parallax {PARALLAX / WIDTH}")
        error = None if played is None else step(
            played[0][:, PARALLAX:-PARALLAX], truth)
        print(f"  {options or 'no depth':40}",
              "-" if error is None else f"{20 * np.log10(255 / error):.1f}")


def main(vloop):
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        clip = np.rint([flag(t) for t in range(300)]).astype(np.uint8)
        write("in.y4m", clip)
        score_jumps(vloop, clip)
        score_passers(vloop, clip)
        write("in.y4m", clip[:120])
        score_repeats(vloop, clip[:120])
        score_blur(vloop)
        score_depth(vloop)


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]))
