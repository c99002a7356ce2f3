"""How soon the window is usable, how quickly it signs, and whether it stays smooth over a whole RPKI.

Usage: app.py [CAS], by default 50000. It measures a release build in a headless X server, drawn in software.
"""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import ROOT, judge, world

os.environ.setdefault("HOLDMARK_PROFILE", "release")

from ca.imported import take_key
from support.forge import World
from support.product import Holdmark  # noqa: E402
from window.desktop import Desktop  # noqa: E402
from window.driver import APP, Window  # noqa: E402

ROUNDS = 9
# From the input to the frame that shows `words`, in milliseconds.
REACTION = """
const [name, text, words] = arguments, start = performance.now();
if (text === null) page.control(name).click(); else page.paste(name, text);
while (!page.scope().textContent.includes(words)) await new Promise((done) => setTimeout(done, 1));
await new Promise(requestAnimationFrame);
return performance.now() - start;"""


def reaction(window: Window, name: str, words: str, text: str | None = None) -> float:
    window.control(name)
    return window.script(f"return (async () => {{{REACTION}}})()", name, text, words)


def start(desktop: Desktop) -> float:
    """From the start of the process until the page answers a key by opening the file dialog."""
    began = time.perf_counter()
    app = desktop.start(APP)
    desktop.focus("Holdmark")
    while not desktop.windows("Choose a checklist and its files"):
        desktop.keys("ctrl+o")
        time.sleep(0.02)
    seconds = time.perf_counter() - began
    app.terminate()
    app.wait()
    return seconds


def sign(window: Window, letter: Path, result: str) -> float:
    window.pick("Choose files…", "Choose files to sign", letter)
    window.fill("Sign with", "AS64496")
    milliseconds = reaction(window, "Sign", result)
    window.click("Sign something else")
    return milliseconds


def import_unheard(holdmark: Holdmark, port: int) -> None:
    """A CA whose repository is at `port`."""
    world = World(holdmark.folder / "world", f"localhost:{port}").write()
    holdmark.run("anchor", "add", world.tal)
    take_key(holdmark, world)


def browse(window: Window, folder: Path) -> list[float]:
    window.go("Audit")
    window.click("Options")
    window.pick("Mirror folder > Choose…", "Mirror folder", folder / "mirror")
    window.click("Sync and validate")
    window.sees("1 to 10 of", seconds=600)
    print(" ", window.script("return page.scope().querySelector('.figures').innerText").replace("\n", " "))
    window.screenshot("cache-whole")
    times = [reaction(window, "Next", f"{10 * page + 1} to ") for page in range(1, ROUNDS)]
    for text in ("AS4294967295", "255.255.255.0/24", "ffff::/16"):
        times += [
            reaction(window, "Search the payloads", " 0 payloads", text),
            reaction(window, "Search the payloads", "1 to 10 of", ""),
        ]
    return times


def main() -> int:
    if "HOLDMARK_BINARIES" not in os.environ:
        build = ["cargo", "build", "--quiet", "--release", "-p", "holdmark", "-p", "holdmark-desktop"]
        subprocess.run(build, cwd=ROOT, check=True)
    folder = world(int(sys.argv[1]) if sys.argv[1:] else 50000)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
        holdmark = Holdmark(work)
        for anchor in holdmark.json("anchor", "list")["anchors"]:
            holdmark.run("anchor", "remove", anchor["name"])
        for tal in (folder / "tals").iterdir():
            holdmark.run("anchor", "add", tal)
        with Desktop(holdmark.env) as desktop:
            holdmark.env = desktop.open().env
            holdmark.run("practice")
            starts = [start(desktop) for _ in range(ROUNDS)]
            window = Window(desktop, "--allow-local")
            window.go("Sign")
            letter = holdmark.write("letter.txt", "x")
            signs = [sign(window, letter, "Signed, for practice") for _ in range(ROUNDS)]
            # It takes each connection, and never answers.
            with socket.create_server(("127.0.0.1", 0)) as silent:
                import_unheard(holdmark, silent.getsockname()[1])
                window.go("Settings")
                window.go("Sign")
                window.sees("This cannot be revoked")
                unheard = [sign(window, letter, "Signed. Checking") for _ in range(ROUNDS)]
            holdmark.run("anchor", "remove", "world")
            steps = browse(window, folder)
    met = [
        judge("seconds from the start to an open file dialog, median", statistics.median(starts), 1),
        judge("milliseconds from Sign to its result, median", statistics.median(signs), 100),
        judge("the same, while the repository is silent", statistics.median(unheard), 100),
        judge("milliseconds to search or turn a page, median", statistics.median(steps), 100),
        judge("the same, at worst", max(steps), 250),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
