# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the Debian package's scripts do to the service, on a mock systemctl."""

import os
import shutil
import subprocess
from pathlib import Path

from harness import Case, main

SOURCE = Path(__file__).resolve().parents[3]
# The files "enabled" and "running" are its state. The latter has the version.
SYSTEMCTL = """
for word; do
  case $word in
    is-enabled) if [ -e enabled ]; then echo enabled; else echo disabled; fi ;;
    is-active) exec test -e running ;;
    start) [ -e running ] || cp version running ;;
    restart) cp version running ;;
    try-restart) [ ! -e running ] || cp version running ;;
    stop) rm -f running ;;
  esac
done
"""
UPGRADE = ("prerm upgrade 2", "preinst upgrade 1 2", "postrm upgrade 2",
           "postinst configure 1")


def write_script(path, text):
    Path(path).write_text("#!/bin/sh\n" + text)
    os.chmod(path, 0o755)


class Service(Case):
    def setUp(self):
        super().setUp()
        self.require_programs("dh", "make", "deb-systemd-invoke")
        shutil.copytree(SOURCE / "debian", "debian")
        os.makedirs("debian/vloop/lib/systemd/system")
        shutil.copy(SOURCE / "data/vloop-play.service.in",
                    "debian/vloop/lib/systemd/system/vloop-play.service")
        shutil.copytree("debian/vloop/lib", "lib")
        for command in ("debian/rules override_dh_installsystemd",
                        "dh_installdeb -pvloop"):
            subprocess.run(command.split(), check=True, capture_output=True)

        # Debian's own helpers decide, with this folder as their root.
        os.mkdir("bin")
        write_script("bin/systemctl", SYSTEMCTL)
        for name in "deb-systemd-helper", "deb-systemd-invoke":
            write_script(f"bin/{name}",
                         f'DPKG_ROOT=$PWD exec {shutil.which(name)} "$@"')
        Path("version").write_text("1")

    def dpkg(self, *calls):
        """Returns the version that runs afterwards, or None."""
        for name, *words in map(str.split, calls):
            script = Path("debian/vloop/DEBIAN", name)
            if script.exists():
                subprocess.run(
                    ["sh", "-c", script.read_text().replace(
                        "/run/systemd/system", "."), name, *words],
                    check=True, capture_output=True, env={
                        "PATH": f"{os.getcwd()}/bin:{os.defpath}",
                        "DPKG_MAINTSCRIPT_PACKAGE": "vloop"})
        return Path("running").read_text() if os.path.exists("running") \
            else None

    def install(self):
        return self.dpkg("preinst install", "postinst configure")

    def test_it_is_off_until_it_is_enabled(self):
        self.assertIsNone(self.install())
        self.assertIsNone(self.dpkg(*UPGRADE))
        self.assertEqual(list(Path().glob("etc/systemd/system/*/*")), [])

    def test_upgrade_restarts_it(self):
        self.install()
        Path("version").write_text("2")
        for state in ["running"], ["running", "enabled"]:
            for name in state:
                Path(name).write_text("1")
            self.assertEqual(self.dpkg(*UPGRADE[:-1]), "1")
            self.assertEqual(self.dpkg(UPGRADE[-1]), "2")

    def test_removal_stops_it(self):
        self.install()
        Path("enabled").touch()
        Path("running").write_text("1")
        self.assertIsNone(self.dpkg("prerm remove", "postrm remove"))


if __name__ == "__main__":
    main()
