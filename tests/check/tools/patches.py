# SPDX-License-Identifier: LGPL-2.1-or-later
"""A clip with two regions, and a way to see which of them move."""

import harness

LEFT, RIGHT = "crop=64:96:0:0", "crop=64:96:96:0"


def two_patches(path, options="", periods=(36, 36), frames=90):
    """A large patch on the left and a small one on the right, both waving."""
    left, right = (f"128+{height}*sin(X/3+2*PI*N/{period})"
                   for height, period in zip((60, 25), periods))
    luma = (f"if(between(X,8,55)*between(Y,16,79),{left},"
            f"if(between(X,112,143)*between(Y,32,63),{right},60+X/2+Y/2))")
    harness.ffmpeg(
        f"-f lavfi -i color=s=160x96:r=30 {options} -frames:v {frames} -vf",
        f"format=yuv420p,geq=lum='{luma}':cb=128:cr=128", path)


def moves(path):
    return [len(set(harness.frames(path, side))) > 1 for side in (LEFT, RIGHT)]
