# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a sign shows when: kinds of list, an item's settings, and hours."""

import os
import sys
import time
from pathlib import Path

import harness
import shows
from shows import BLUE, GREEN, QUICK, RED, clip, wait_for

PLAIN = ("--mode", "plain", "--dissolve", "0")


def shown(show):
    return show.said(r"Showing .*?([^/]*)\.y4m")


def see_black(show):
    show.until(lambda: show.frames and max(show.frames[-1]) < 5, "black")


def zone_before_noon(seconds):
    """A time zone in which it will be noon in so many seconds."""
    behind = (int(time.time()) + seconds - 12 * 3600) % 86400
    return f"XXX+{behind // 3600}:{behind // 60 % 60:02}:{behind % 60:02}"


class Lists(shows.Case):
    def test_each_format_plays_whatever_the_case_of_its_names(self):
        os.mkdir("Clips")
        clip("Clips/Red.y4m", RED, frames=9)
        clip("Clips/grün.y4m", GREEN, frames=9)
        for name, text in {
                "a.M3U.txt": "clips\\RED.Y4M\r\nC:\\x\\CLIPS\\GRÜN.y4m\r\n",
                "b.pls": "[playlist]\nFile2=clips/grün.y4m\n"
                "File1=clips/red.y4m",
                "c.xspf": "<playlist><trackList><track><location>Clips/Red.y4m"
                "</location></track><track><location>Clips/gr%C3%BCn.y4m"
                "</location></track></trackList></playlist>"}.items():
            Path(name).write_text(text)
            show = self.play(name, *PLAIN)
            show.hear("Showing", 3)
            show.stop()
            self.assertEqual(shown(show)[:3], ["Red", "grün", "Red"])

    def test_shuffling_shows_all_and_none_twice_running(self):
        show = self.play(*(clip(f"{n}.y4m", frames=3) for n in range(5)),
                         "--shuffle", *PLAIN)
        show.hear("Showing", 25)
        show.stop()
        order = shown(show)
        steps = set(zip(order, order[1:]))
        self.assertEqual(len(set(order[:5])), 5)
        self.assertFalse(any(a == b for a, b in steps))
        self.assertGreater(len(steps), 5)

    def test_a_bad_line_is_named_and_the_rest_plays(self):
        clip("a.y4m", RED)
        clip("b.y4m", GREEN, frames=9)
        Path("b.y4m.ini").write_text(
            "mode = Plain  # an advert\ndissolve = never\n")
        Path("list.m3u").write_text(
            "#EXTVLOOP:time=0.5s,dynamism=7\na.y4m\nb.y4m\n"
            "#EXTVLOOP:hours=always\nc.y4m\n")
        clip("c.y4m", BLUE)
        show = self.play("list.m3u", "--dissolve", "0", *QUICK)
        show.hear("Showing", 3)
        show.stop()
        self.assertEqual(shown(show)[:3], ["b", "a", "b"])
        self.assertEqual(show.said(r"Solving .*?([^/]*)\.y4m"), ["a"])
        self.assertEqual(sorted(show.said(r"([\w.]+: Line \d+)")), [
            "b.y4m.ini: Line 2", "list.m3u: Line 1", "list.m3u: Line 4"])

    def test_a_registration_mask_is_found_beside_its_list(self):
        os.mkdir("sign")
        clip("sign/a.y4m", RED)
        Path("sign/black.pgm").write_bytes(b"P5 8 6 255\n" + bytes(8 * 6))
        Path("sign/list.m3u").write_text(
            "#EXTVLOOP:mode=panorama,registration-mask=black.pgm\na.y4m\n")
        show = self.play("sign/list.m3u")
        show.hear("is all black")
        show.stop()

    def test_a_withdrawn_item_gives_way_to_black_or_the_fallback(self):
        clip("a.y4m", RED)
        for more in (), ("--fallback", clip("b.y4m", BLUE)):
            Path("list.m3u").write_text("a.y4m")
            show = self.play("list.m3u", *PLAIN, *more)
            show.see(RED)
            Path("list.m3u").write_text("#EXTM3U\n")
            if more:
                show.see(BLUE)
            else:
                see_black(show)
            Path("list.m3u").write_text("a.y4m")
            show.order("reload")
            show.see(RED)
            show.stop()

    def test_a_deleted_file_leaves_the_screen_though_it_is_listed(self):
        Path("list.m3u").write_text(clip("a.y4m", RED))
        show = self.play("list.m3u", *PLAIN)
        show.see(RED)
        os.remove("a.y4m")
        see_black(show)
        clip("a.y4m", GREEN)
        show.see(GREEN)
        show.stop()

    def test_a_file_that_breaks_as_it_plays_gives_way_to_the_fallback(self):
        show = self.play(clip("a.y4m", RED), *PLAIN,
                         "--fallback", clip("b.y4m", BLUE))
        show.see(RED)
        Path("a.y4m").write_text("no video")
        show.see(BLUE)
        self.assertEqual(show.said("warning"), show.said("(warning).*a.y4m: "))
        clip("a.y4m", GREEN)
        show.see(GREEN)
        show.stop()


class Hours(shows.Case):
    def test_items_take_over_at_their_time(self):
        clip("a.y4m", RED)
        clip("b.y4m", GREEN)
        Path("list.m3u").write_text(
            "#EXTVLOOP:hours=8:00-12:00\na.y4m\n"
            "#EXTVLOOP:hours=except 8:00-12:00\nb.y4m\n")
        show = self.play("list.m3u", *PLAIN, TZ=zone_before_noon(8))
        show.see(GREEN)
        show.next_frames(60)
        show.stop()
        self.assertEqual(shown(show), ["a", "b"])

    def test_a_bad_file_does_not_end_the_wait_for_a_good_one(self):
        Path("bad.mp4").write_text("no video")
        Path("a.y4m.ini").write_text("hours=2020-01-01")
        show = self.play("bad.mp4", clip("a.y4m", RED), *PLAIN)
        show.hear("warning: .*bad.mp4")
        os.remove("a.y4m.ini")
        show.see(RED)
        show.stop()

    def test_the_screen_goes_off_and_on_with_its_commands(self):
        Path("note.py").write_text(
            "import sys; print(*sys.argv[1:], sep='|', file=open('log', 'a'))")
        Path("hours").write_text("8:00-12:00  # mornings\nsometimes\n")
        show = self.play(
            clip("a.y4m", RED), *PLAIN, "--hours-file", "hours",
            "--on-command", f"{sys.executable} note.py on '$HOME; x'",
            "--off-command", f"{sys.executable} note.py off",
            TZ=zone_before_noon(8))
        show.see(RED)
        see_black(show)
        show.order("next")
        show.hear("screen is off")
        wait_for(lambda: "off" in Path("log").read_text())
        Path("hours").write_text("12:00-13:00\n")
        show.see(RED)
        wait_for(lambda: Path("log").read_text().count("\n") == 3)
        show.stop()
        self.assertEqual(Path("log").read_text(),
                         "on|$HOME; x\noff\non|$HOME; x\n")
        self.assertEqual(len(show.said('Line 2: "sometimes"')), 1)

    def test_wrong_hours_on_the_command_line_are_refused(self):
        self.refuses(["play", clip("a.y4m"), "--hours", "9-5"], '"9-5"',
                     status=2)


if __name__ == "__main__":
    harness.main(jobs=2)
