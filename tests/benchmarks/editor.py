#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time the editor in its page, for 5 s of 1080p, and watch its memory.

usage: editor.py VLOOP [EDITS]

It edits the generated lake, or the file that VLOOP_BENCHMARK_CLIP names, 500
times unless EDITS is given. The browser is headless, and has no GPU.
"""
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1] / "check" / "tools"))
from browsing import BROWSER, DRIVER, Browser  # noqa: E402
from editing import Client  # noqa: E402
from loop import list_clips, make_clip  # noqa: E402

ROUNDS = 9
WRAPS = 4
SKIPPED = 77
# Notes when each frame is drawn. A stroke is visible once the animation frame
# after its event has ended.
WATCH = """
const now = () => performance.timeOrigin + performance.now();
window.seen = {frames: []};
addEventListener("shown", event => {
  seen.frames.push({...event.detail, time: now()});
  if (seen.frames.length > 2000) seen.frames.splice(0, 1000);
}, true);
for (const type of ["pointerdown", "pointerup", "input"])
  addEventListener(type, event => {
    seen[type] = performance.timeOrigin + event.timeStamp;
    if (type == "pointerdown") requestAnimationFrame(() => setTimeout(
        () => seen.visible = now() - seen.pointerdown));
  }, true);
"""
SHOWN = "seen.frames.find(frame => frame.revision >= %d)"


def shown_at(page, revision):
    """In ms since 1970. It waits in the page, since polling would slow it."""
    return page.run(
        f"while (!{SHOWN % revision})"
        "  await new Promise(wake => setTimeout(wake, 50));"
        f"return {SHOWN % revision}.time")


def paint(page):
    x, y = random.uniform(0.1, 0.8), random.uniform(0.5, 0.9)
    page.paint((x, y), (x + 0.05, y + 0.03), (x + 0.1, y))


def time_edit(page, client, act, event):
    loop = client.solve()
    client.review(loop)
    act()
    shown = shown_at(page, loop["revision"] + 1)
    return shown - page.run(f"return seen.{event}")


def time_gaps(page, loop):
    """The longest waits for a frame: at the wrap, and elsewhere."""
    page.run("seen.frames = []")
    time.sleep(WRAPS * loop["n_frames"] / loop["rate"])
    frames = page.run("return seen.frames")
    gaps = [(b["frame"] < a["frame"], b["time"] - a["time"])
            for a, b in zip(frames, frames[1:])]
    return [max(gap for wraps, gap in gaps if wraps == wanted)
            for wanted in (True, False)]


def measure_memory(is_wanted):
    """The proportional set size of some processes, in MiB."""
    total = 0
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if is_wanted(int(folder.name)):
                words = (folder / "smaps_rollup").read_text().split()
                total += int(words[words.index("Pss:") + 1])
        except (OSError, ValueError):  # It has ended.
            pass
    return total / 1024


def report(name, *times):
    print(f"{name:24}{statistics.median(times):6.0f} ms" +
          f", at most {max(times):.0f}" * (len(times) > 1), flush=True)


def measure(page, process, began, n_edits):
    client = Client(process)
    page.open(client.url)
    report("first picture", shown_at(page, 0) - began)
    report("first loop", shown_at(page, 1) - began)
    page.wait("$('#thumbnails img')")
    time.sleep(3)  # For the other thumbnails.
    for name, gap in zip(("at the wrap", "elsewhere"),
                         time_gaps(page, client.solve())):
        report(f"longest gap {name}", gap)

    report("slider", *(time_edit(
        page, client, lambda: page.type("#dynamism", "\ue00f"), "input")
        for _ in range(ROUNDS)))
    page.type("#dynamism", "\ue010")
    page.settle()
    page.press("b")
    solved, visible = zip(*(
        (time_edit(page, client, lambda: paint(page), "pointerup"),
         page.run("return seen.visible")) for _ in range(ROUNDS)))
    report("stroke visible", *visible)
    report("stroke solved", *solved)

    print("edits  command MiB  browser MiB")
    for n in range(n_edits + 1):
        if n % max(1, n_edits // 10) == 0:
            client.review(client.solve())
            command = measure_memory(lambda pid: pid == process.pid)
            browser = measure_memory(
                lambda pid: os.getsid(pid) == page.driver.pid)
            print(f"{n:5}{command:13.0f}{browser:13.0f}", flush=True)
        paint(page)
        page.settle()


def main():
    if not (BROWSER and DRIVER):
        sys.exit(SKIPPED)
    vloop, clips = Path(sys.argv[1]).resolve(), list_clips()
    random.seed(1)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_clip(*clips[:1])
        page = Browser()
        page.devtools("Page.addScriptToEvaluateOnNewDocument", source=WATCH)
        began = 1000 * time.time()
        with subprocess.Popen(
                [vloop, "edit", "in.mp4", "--no-browser", "--json"],
                stdout=subprocess.PIPE) as process:
            try:
                measure(page, process, began, int((sys.argv[2:] or [500])[0]))
            finally:
                page.close()
                process.terminate()


if __name__ == "__main__":
    main()
