#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Score loops against their clips, beside ffmpeg's crossfade.

usage: quality.py VLOOP [CLIP or FOLDER...]

Without clips, the footage is generated. Of each clip, up to 8 s are reduced to
at most 480 pixels. It is looped with no option but those that keep the view
and the light as they are, and is crossfaded over its last second. Both loops
are compared with the clip, in luma and in blocks of 8 pixels. Blocks that move
in neither are left out. Less is better, except for motion.

pop     How far a block's worst step is from every step that it takes in the
        clip, over its mean step there (RMS over the blocks).
ghost   How far a block's look, brightness aside, is from every look that it
        has in the clip, over how much it varies there (mean).
jolt    The sum of both errors over the picture, in the worst frame.
torn    The share of figures in the loop's frames that no frame of the clip
        shows, or that do not go on as they do there. Figures are the large
        parts that stand out from the clip's median frame. A morph counts as
        torn, and so does all of a group that touches a torn figure.
motion  The share of the clip's motion that the loop keeps.

A dash stands where nothing moves, or a loop shows too few figures. The
interpreter is the system's, since its packages bring NumPy.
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

SCENES = {
    "lake": "scene=lake",
    "two-periods": "scene=two-periods",
    **{name: f"scene=lake subjects={name}" for name in (
        "crosses", "drifts", "arrives", "leaves", "stays", "crowd", "traffic")}
}
MEASURES = ("pop", "ghost", "jolt", "torn", "motion")
SECONDS = 8
SIDE = 480
BLOCK = 8
# In grey levels.
NOISE = 2
FIGURE_CONTRAST = 16
# A figure is made of cells that mostly stand out, and covers this share of the
# picture. A loop needs one in every so many frames to be scored for them.
CELL = 4
FIGURE_SHARE = 0.002
FRAMES_PER_FIGURE = 10
# Of a figure's contrast: how far it may be from the clip's.
TOLERANCE = 0.35


def ffmpeg(*words):
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", *words],
                   check=True)


def generate(name):
    subprocess.run(
        f"gst-launch-1.0 -q vlooptestsrc {SCENES[name]} noise=2"
        f" num-buffers=180 ! video/x-raw,width={SIDE},height=270 ! y4menc"
        f" ! filesink location={name}.y4m".split(), check=True)
    return Path(f"{name}.y4m")


def read(path):
    """The luma of a 4:2:0 Y4M file as [frame, row, column], and its rate."""
    header, data = Path(path).read_bytes().split(b"\n", 1)
    fields = {word[0]: word[1:] for word in header.decode().split()}
    width, height = int(fields["W"]), int(fields["H"])
    frames, seconds = map(int, fields["F"].split(":"))
    start, size = len(b"FRAME\n"), width * height
    rows = np.frombuffer(data, np.uint8).reshape(-1, start + size * 3 // 2)
    return (rows[:, start:start + size].reshape(-1, height, width),
            frames / seconds)


def split(video, side):
    """As [row of squares, square, frame, pixel]."""
    count, rows, columns = len(video), *(n // side for n in video.shape[1:])
    return (video[:, :rows * side, :columns * side]
            .reshape(count, rows, side, columns, side)
            .transpose(1, 3, 0, 2, 4).reshape(rows, columns, count, -1))


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=-1))


def find_nearest(shown, known):
    """The RMS distance from each of shown to the nearest of known."""
    gains = (2 * shown @ known.swapaxes(1, 2)
             - np.square(known).sum(2)[:, None]).max(2)
    squares = np.maximum(np.square(shown).sum(2) - gains, 0)
    return np.sqrt(squares / shown.shape[2])


def less_mean(values, axis):
    return values - values.mean(axis, keepdims=True)


def score_blocks(clip, loop):
    pops, ghosts, kept, weights = [], [], [], []
    for known, shown in zip(split(clip, BLOCK), split(loop, BLOCK)):
        known, shown = known.astype(np.float32), shown.astype(np.float32)
        spread, shown_spread = (
            rms(less_mean(blocks, 1)).mean(1) for blocks in (known, shown))
        moves = np.maximum(spread, shown_spread) > NOISE
        known, shown, spread = known[moves], shown[moves], spread[moves]

        known_steps = known[:, 1:] - known[:, :-1]
        steps = np.roll(shown, -1, axis=1) - shown
        pace = rms(known_steps).mean(1)
        # A block that rests loses motion, but does not pop.
        pops.append(np.minimum(find_nearest(steps, known_steps), rms(steps))
                    / (pace[:, None] + NOISE))
        ghosts.append(find_nearest(less_mean(shown, 2), less_mean(known, 2))
                      / (spread[:, None] + NOISE))
        kept.append(np.minimum(rms(steps).mean(1), pace))
        weights.append(pace)

    pop, ghost = np.concatenate(pops), np.concatenate(ghosts)
    if len(pop) == 0:
        return dict.fromkeys(("pop", "ghost", "jolt", "motion"), np.nan)
    return {"pop": rms(pop.max(1)), "ghost": ghost.mean(),
            "jolt": (pop + ghost).mean(0).max(),
            "motion": sum(map(np.sum, kept)) / sum(map(np.sum, weights))}


def find_figures(marked):
    """The rows and columns of each large group of marked cells."""
    left = set(map(tuple, np.argwhere(marked).tolist()))
    while left:
        group = [left.pop()]
        for y, x in group:
            near = left & {(y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)}
            left -= near
            group += near
        if len(group) >= FIGURE_SHARE * marked.size:
            yield tuple(np.transpose(group))


def score_figures(clip, loop):
    known, shown = split(clip, CELL), split(loop, CELL).astype(np.int16)
    empty = np.median(known[:, :, ::4], axis=2).astype(np.int16)
    # Water and leaves are always some way from their median.
    limit = FIGURE_CONTRAST + 3 * np.median(
        abs(known[:, :, ::4] - empty[:, :, None]), axis=2)
    torn = []
    for now in range(len(loop)):
        stands_out = abs(shown[:, :, now] - empty) > limit
        for cells in find_figures(stands_out.mean(2) > 0.5):
            figure = shown[cells][:, [now, (now + 1) % len(loop)]]
            figure, past = figure.astype(np.float32), known[cells]
            allowed = TOLERANCE ** 2 * np.square(
                figure[:, 0] - empty[cells]).sum()
            here, after = (
                np.square(past - figure[:, [n]]).sum((0, 2)) <= allowed
                for n in (0, 1))
            # It may also rest, hurry or turn back.
            near = np.convolve(after, np.ones(5))[2:-2] > 0
            torn.append(not (here & near).any())
    enough = len(torn) * FRAMES_PER_FIGURE >= len(loop)
    return np.mean(torn) if enough else np.nan


def measure(vloop, source):
    """The scores of our loop, and those of the crossfade."""
    ffmpeg("-i", source, "-t", str(SECONDS), "-pix_fmt", "yuv420p", "-vf",
           f"scale=min(iw\\,{SIDE}):min(ih\\,{SIDE}):force_divisible_by=2"
           ":force_original_aspect_ratio=decrease", "in.y4m")
    clip, rate = read("in.y4m")
    subprocess.run([vloop, *"in.y4m ours.y4m --quiet --force --stabilize off"
                    " --no-trim --no-equalize".split()], check=True)
    overlap = min(round(rate), len(clip) // 3)
    ffmpeg("-i", "in.y4m", "-i", "in.y4m", "-filter_complex",
           f"[0]trim=start_frame={overlap},setpts=PTS-STARTPTS[body];"
           f"[1]trim=end_frame={overlap}[head];"
           f"[body][head]xfade=duration={overlap / rate}"
           f":offset={(len(clip) - 2 * overlap) / rate},format=yuv420p",
           "peer.y4m")

    row = []
    for name in ("ours.y4m", "peer.y4m"):
        loop, _ = read(name)
        scores = {**score_blocks(clip, loop),
                  "torn": score_figures(clip, loop)}
        row.append([scores[measure] for measure in MEASURES])
    return row


def show(name, ours, peer):
    print(f"{name[:24]:24}", *(
        f"{a:7.3f} {b:6.3f}".replace("nan", "  -")
        for a, b in zip(ours, peer)), flush=True)


def summarize(rows):
    """Each measure counts the clips on which both loops have a score."""
    table = np.ma.masked_invalid(np.array(rows, dtype=float))
    table.mask = np.ma.getmaskarray(table).any(1, keepdims=True).repeat(2, 1)
    worst = table.max(0)
    worst[:, -1] = table[:, :, -1].min(0)
    show("mean", *table.mean(0).filled(np.nan))
    show("worst", *worst.filled(np.nan))


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    vloop, *paths = (Path(name).resolve() for name in sys.argv[1:])
    clips = [clip for path in paths for clip in (
        sorted(filter(Path.is_file, path.iterdir())) if path.is_dir()
        else [path])]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(" " * 24, *(f"{name:>14}" for name in MEASURES))
        print(" " * 24, *["  vloop   fade"] * len(MEASURES))
        for clip in clips if paths else map(generate, SCENES):
            try:
                rows.append(measure(vloop, clip))
            except subprocess.CalledProcessError as error:
                print(f"{clip.name} is left out: {error.cmd[0]} failed")
            else:
                show(clip.stem, *rows[-1])
    if not rows:
        sys.exit("No clip could be scored.")
    summarize(rows)


if __name__ == "__main__":
    main()
