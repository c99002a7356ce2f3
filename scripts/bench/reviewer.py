#!/usr/bin/env python3
"""What a reviewer waits for: `lookup` under a registry of 21,000 members, and the first page of a letter.

rpki-client has to validate everything before it can say the same. With --window, the real window is built and draws
the letters, beside Poppler's pdftoppm.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROOT, judge, measure
from wide import HOLDMARK, WIDTH, Traffic, staged

os.environ.setdefault("HOLDMARK_PROFILE", "release")

from support.forge import World, sign  # noqa: E402
from support.pdfs import pdf, stream  # noqa: E402
from support.product import Holdmark  # noqa: E402
from window.desktop import Desktop  # noqa: E402
from window.driver import Window  # noqa: E402

ROUNDS = 9
# From the verdict to the frame that shows the page, in milliseconds.
WATCH = """
window.drawn = (async () => {
  const until = async (selector) => {
    while (!page.scope().querySelector(selector)) await new Promise((done) => setTimeout(done, 1));
  };
  await until(".checks");
  const start = performance.now();
  await until("canvas[width]");
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
})();"""


def look_ups() -> list[bool]:
    with staged(WIDTH) as stage, tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as peer:
        where = ["--tal", stage.world / "test.tal", "--home", home, "--allow-local", "--json"]

        def look_up(*question: str) -> Traffic:
            return stage.run([HOLDMARK, "lookup", *question, *where], '"complete": true')

        print(f"  first: {look_up('192.0.2.0/24')}")
        forty = " ".join(f"192.0.2.{4 * number}/30" for number in range(40))
        warm = {
            name: sorted((look_up(resources) for _ in range(ROUNDS)), key=lambda run: run.seconds)[ROUNDS // 2]
            for name, resources in [("one prefix", "192.0.2.0/24"), ("40 prefixes", forty)]
        }
        print(f"  an origin without a ROA, which is fetched anew: {look_up('192.0.2.0/24', '--origin', 'AS64500')}")
        Path(peer).chmod(0o755)
        stage.rpki_client(Path(peer))
        theirs = stage.rpki_client(Path(peer))
    print(f"  rpki-client, warm: {theirs}")
    for name, run in warm.items():
        print(f"  {name}, warm: {run}; {run.seconds / theirs.seconds:.4f} of rpki-client's time")
    return [judge(f"milliseconds, {name}", run.seconds * 1000, 200) for name, run in warm.items()]


def letters(reviewer: Holdmark) -> dict[str, Path]:
    forty = " ".join(f"192.0.2.{4 * number}/30" for number in range(40))
    parties = ["--holder", "Example Networks", "--authorise", "Example Transit", "--origin", "AS64500"]
    reviewer.run("letter", *parties, "--resources", forty, "--unsigned", "--out", "forty.pdf")
    scan = "pdftoppm -r 300 -singlefile forty.pdf scan && convert scan.ppm +noise Gaussian -density 300 scan.jpg"
    subprocess.run(scan, shell=True, cwd=reviewer.folder, check=True)
    jpeg = (reviewer.folder / "scan.jpg").read_bytes()
    picture = b"/Subtype /Image /Width 2481 /Height 3508 /ColorSpace /DeviceRGB /BitsPerComponent 8 /Filter /DCTDecode"
    reviewer.write("scan.pdf", pdf(stream(b"595 0 0 842 0 0 cm /X5 Do"), stream(jpeg, picture)))
    return {"40 prefixes": reviewer.folder / "forty.pdf", "a colour scan at 300 dpi": reviewer.folder / "scan.pdf"}


def first_pages() -> list[bool]:
    if "HOLDMARK_BINARIES" not in os.environ:
        subprocess.run(["cargo", "build", "--quiet", "--release", "-p", "holdmark-desktop"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
        reviewer, world, met = Holdmark(work), World(Path(work, "world")), []
        for anchor in reviewer.json("anchor", "list")["anchors"]:
            reviewer.run("anchor", "remove", anchor["name"])
        reviewer.run("anchor", "add", world.write().tal)
        with Desktop(reviewer.env) as desktop:
            window = Window(desktop.open(keyring=False), size=[1100, 760])
            window.click("Options")
            for name, letter in letters(reviewer).items():
                checklist = reviewer.write("letter.sig", sign(world.holder, {letter.name: letter.read_bytes()}))
                times = []
                for _ in range(ROUNDS):
                    window.pick("Mirror folder > Choose…", "Mirror folder", world.mirror)
                    window.script(WATCH)
                    window.open(checklist, letter)
                    times.append(window.script("return drawn") / 1000)
                    window.click("Start over")
                poppler = ["pdftoppm", "-singlefile", "-png", "-scale-to", "1800", letter, Path(work, "page")]
                theirs = statistics.median(measure(poppler).seconds for _ in range(ROUNDS))
                ours = statistics.median(times)
                print(f"  {name}, {letter.stat().st_size:,} bytes: {ours:.2f} s, {ours / theirs:.2f} of pdftoppm's")
                met.append(judge(f"seconds to the first page at worst, {name}", max(times), 1))
    return met


if __name__ == "__main__":
    sys.exit(not all(look_ups() + (first_pages() if "--window" in sys.argv else [])))
