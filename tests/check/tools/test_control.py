# SPDX-License-Identifier: LGPL-2.1-or-later
"""A sign's commands, its API and its page."""

import json
import os
import re
from pathlib import Path

import browsing
import harness
import remotes
import rtmp
from shows import BLUE, GREEN, QUICK, RED, clip, colour_of, wait_for

TOKEN = "a+token/of=some&length"
ODD = "<img src=x> &amp;.y4m"


def three():
    return (clip("a.y4m", RED), clip("b.y4m", GREEN), clip(ODD, BLUE),
            "--dissolve", "0", *QUICK)


class Commands(remotes.Case):
    def test_goto_takes_a_number_or_a_name(self):
        show, remote = self.control(*three())
        self.assertRegex(remote.see("a.y4m")["next"], "b.y4m$")
        remote.order("goto 3")
        self.assertEqual(remote.see(ODD)["number"], 3)
        show.see(BLUE)
        show.order("goto b.y4m")
        show.see(GREEN)
        remote.order("quit")
        show.end()

    def test_an_item_is_not_named_before_it_is_on_the_screen(self):
        show, remote = self.control(*three(), "--mode", "plain", "-t", "60")
        remote.see("a.y4m")
        n_right = 0
        for name, colour in (("b.y4m", GREEN), ("a.y4m", RED)) * 4:
            remote.order(f"goto {name}")
            remote.see(name)
            Path("shot.jpg").write_bytes(remote.ask("GET", "screenshot")[1])
            n_right += colour_of(harness.as_rgb("shot.jpg")) == colour
        # Load may delay a frame.
        self.assertGreater(n_right, 4)
        show.stop()

    def test_a_pause_holds_the_frame_and_the_turn(self):
        show, remote = self.control(*three(), "-t", "2")
        show.hear("Showing")
        paused = remote.order("pause")
        show.until(lambda: len(set(show.next_frames(3))) == 1)
        wait_for(lambda: remote.status()["uptime"] > paused["uptime"] + 3)
        for name in "item", "position":
            self.assertEqual(remote.status()[name], paused[name])
        self.assertEqual(remote.ask("GET", "health")[0], 200)
        remote.order("resume")
        wait_for(lambda: remote.status()["item"] != paused["item"])
        show.stop()

    def test_the_screenshot_is_what_is_shown(self):
        show, remote = self.control(*three(), "--rotate", "90", size=(48, 64))

        def shoot():
            Path("shot.jpg").write_bytes(remote.ask("GET", "screenshot")[1])
            return harness.as_rgb("shot.jpg")

        show.see(RED)
        self.assertEqual(colour_of(shoot()), RED)
        self.assertEqual(harness.probe("shot.jpg")["height"], 64)
        remote.order("blank")
        show.until(lambda: max(show.frames[-1]) < 5)
        self.assertLess(max(shoot()), 5)
        remote.order("unblank")
        show.see(RED)
        show.stop()

    def test_wrong_commands_get_a_true_answer_and_change_nothing(self):
        show, remote = self.control(*three())
        before = remote.see("a.y4m")
        for command, answer in {
                "dynamism 0,5": "from 0 to 1, with a point",
                "dynamism 7": "from 0 to 1", "dynamism": "from 0 to 1",
                "dynamism 0 0": "too many words",
                "region 99": "no region 99", "region 1 2": "level from 0",
                "volume 50": "from 0 to 1", "volume nan": "from 0 to 1",
                "goto 4": "No item", "goto": "number or name",
                "next 2": "too many words", "zoom 2": "does not apply",
                "save": "--save-folder", "dance": "no command",
                "text a\nquit": "one line", "x" * 1001: "1000 bytes"}.items():
            status, body = remote.ask("POST", "command", {"command": command})
            self.assertEqual(status, 400, command)
            self.assertIn(answer, json.loads(body)["error"])
        for body in {}, {"command": 1}, "next":
            self.assertEqual(remote.ask("POST", "command", body)[0], 400)
        for count in 1, 2:
            show.order("dynamism 7")
            show.hear("from 0 to 1", count)
        self.assertGreater(len(set(show.next_frames(15))), 10)
        for name in "item", "volume", "changes":
            self.assertEqual(remote.status()[name], before[name])
        show.stop()


class Watching(remotes.Case):
    def test_health_and_metrics_follow_the_folder(self):
        os.mkdir("in")
        Path("in/bad.mp4").write_text("no video")
        show, remote = self.control("in", *QUICK)
        wait_for(lambda: remote.status()["failures"])
        self.assertIn("bad.mp4", remote.status()["items"][0]["failure"])
        self.assertEqual(remote.ask("GET", "health")[0], 503)
        clip("in/good.y4m")
        remote.see("good.y4m")
        show.next_frames(3)
        self.assertEqual(remote.json("GET", "health"), {"healthy": True})
        metrics = dict(re.findall(
            r"(?m)^vloop_(\w+) (\d+)$",
            remote.ask("GET", "metrics")[1].decode()))
        for name in "healthy", "screen_on", "changes_total", "failures_total":
            self.assertEqual(metrics[name], "1", name)
        self.assertGreater(int(metrics["memory_bytes"]), 1 << 20)
        show.stop()

    def test_events_are_streamed_and_readers_that_left_make_room(self):
        show, remote = self.control(*three())
        remote.see("a.y4m")

        def listen():
            link = remote.send("events")
            self.addCleanup(link.close)
            lines = link.makefile("rb")
            self.addCleanup(lines.close)
            return link, lines, int(lines.readline().split()[1])

        readers = [listen() for _ in range(17)]
        self.assertEqual([status for *_, status in readers],
                         [200] * 16 + [429])
        for command in "pause", "resume", "next":
            remote.order(command)
        events = (json.loads(line[5:]) for line in readers[0][1]
                  if line.startswith(b"data:"))
        self.assertEqual([next(events) for _ in range(3)], [
            {"event": "paused", "name": ""}, {"event": "resumed", "name": ""},
            {"event": "item", "name": remote.see("b.y4m")["item"]}])
        for link, lines, _ in readers:
            lines.close()
            link.close()

        def has_room():
            with remote.send("events") as link:
                return b" 200 " in link.recv(20)

        wait_for(has_room)
        listen()
        show.stop()

    def test_each_action_tells_of_its_start_and_end(self):
        show, remote = self.control(
            clip("a.y4m"), *QUICK,
            "--action", "one=" + clip("b.y4m", GREEN, frames=12),
            "--action", clip("two.y4m", BLUE, frames=12))
        self.assertEqual(remote.see("a.y4m")["actions"], ["one", "two"])
        events = remote.listen(self)
        for name in "two", "one":
            wait_for(lambda: remote.ask(
                "POST", "command", {"command": "trigger " + name})[0] == 200)
            self.assertEqual([next(events), next(events)], [
                ("action-started", name), ("action-ended", name)])
        show.stop()

    def test_a_saved_capture_is_told_of_once_it_is_whole(self):
        os.mkdir("out")
        camera = rtmp.Camera(clip("a.y4m"))
        show, remote = self.control(camera.url, "--manual", "--max-period",
                                    "1s", "--save-folder", "out", *QUICK)
        show.see(RED)
        show.next_frames(45)
        remote.order("capture")
        show.hear("Showing a loop")
        events = remote.listen(self)
        remote.order("save loop.mp4")
        path = next(name for kind, name in events if kind == "saved")
        self.assertTrue(os.path.samefile(path, "out/loop.mp4"))
        self.assertGreater(len(harness.frames(path)), 1)
        show.stop()

    def test_the_token_comes_from_a_file_and_stays_out_of_the_log(self):
        self.require_features("control")
        Path("token").write_text(f"\ufeff{TOKEN}\r\n")
        show = self.play(clip("a.y4m"), "--control", "0", "--token-file",
                         "token", *QUICK)
        url = show.hear("Control it at (.*)")
        self.assertRegex(url, r"^http://127.0.0.1:\d+/$")
        remote = remotes.Remote(url + "#token=wrong")
        self.assertEqual(remote.ask("GET", "status")[0], 401)
        remote.token = TOKEN
        remote.see("a.y4m")
        self.assertEqual(remote.ask("POST", "command", {"command": "quit"},
                                    Origin="http://example.org")[0], 403)
        show.stop()
        Path("token").write_text("short")
        self.refuses(["play", "a.y4m", "--control", "0", "--token-file",
                      "token", "--video-sink", "fakesink"], "16 to 256")


class Serving(remotes.Case):
    def test_a_stream_has_plain_items_hours_and_commands(self):
        self.require_features("control", "hls")
        Path("hours").write_text("2020-01-01")
        show = self.run_show(
            "serve", clip("a.y4m", RED), clip("b.y4m", BLUE), "--hls", "0",
            "--mode", "plain", "--size", "64x48", "--hours-file", "hours",
            "--control", "0", "--json")
        remote = remotes.Remote(
            json.loads(show.hear('^{"url".*#token.*'))["url"])

        def see(colour):
            def check():
                status, body = remote.ask("GET", "screenshot")
                Path("shot.jpg").write_bytes(body)
                return status == 200 and colour == colour_of(
                    harness.as_rgb("shot.jpg"))

            show.until(check, colour)

        see(None)
        self.assertFalse(remote.status()["on"])
        Path("hours").write_text("0:00-24:00")
        see(BLUE)
        remote.order("pause")
        remote.order("goto 1")
        see(RED)
        count = remote.status()["frames"]
        wait_for(lambda: remote.status()["frames"] > count + 15)
        remote.order("blank")
        see(None)
        remote.order("unblank")
        remote.order("resume")
        see(BLUE)
        show.stop()
        self.assertEqual(show.said("Solving"), [])


class Page(remotes.Case):
    def test_a_phone_sees_and_steers_the_sign(self):
        self.require(browsing.BROWSER and browsing.DRIVER, "Chromium")
        Path("token").write_text(TOKEN)
        show, remote = self.control(*three(), "--token-file", "token")
        page = browsing.Browser(360, 700)
        self.addCleanup(page.close)
        page.open(remote.url.split("#")[0])
        page.wait_to_see("#token")
        page.type("#token", TOKEN + browsing.ENTER)
        page.wait("$('#screen').naturalWidth == 64")
        page.click("#items li:last-child button")
        show.see(BLUE)
        page.wait("$('#items li:last-child [aria-current=true]')")
        self.assertEqual(page.text("#item"), ODD)
        for button, name in (("#pause", "paused"), ("#mute", "muted"),
                             ("#blank", "blank")):
            for is_on in True, False:
                page.click(button)
                page.wait(
                    f"$('{button}').matches('.on') == {json.dumps(is_on)}")
                self.assertEqual(remote.status()[name], is_on)
        page.slide("#volume", 1)
        wait_for(lambda: remote.status()["volume"] == 0.5)
        self.assertEqual(
            page.run("return document.documentElement.scrollWidth"), 360)
        self.assertEqual([e for e in page.errors() if "503" not in e], [])
        show.stop()
        page.wait("$('#notice').innerText.includes('does not answer')")

    def test_a_portrait_sign_is_seen_upright(self):
        self.require(browsing.BROWSER and browsing.DRIVER, "Chromium")
        show, remote = self.control(*three(), "--rotate", "90")
        page = browsing.Browser(360, 700)
        self.addCleanup(page.close)
        page.open(remote.url)
        page.wait("$('#screen').naturalWidth == 64")
        self.assertEqual(
            page.run("return getComputedStyle($('#screen')).transform"),
            "matrix(0, -1, 1, 0, 0, 0)")
        show.stop()


if __name__ == "__main__":
    harness.main(jobs=2)
