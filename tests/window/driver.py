"""Drives the real `holdmark-desktop` over WebDriver, by the words that a user sees."""

import base64
import http.client
import json
import os
from pathlib import Path

from support import BINARIES, ROOT, free_port, is_listening, wait_for

APP = BINARIES / "holdmark-desktop"
SIZE = [int(side) for side in os.environ.get("HOLDMARK_WINDOW_SIZE", "800x600").split("x")]
SCREENSHOTS = os.environ.get("HOLDMARK_SCREENSHOTS")
PAGE = Path(__file__).with_name("page.js").read_text()
MOVED = ("stale element reference", "element click intercepted", "element not interactable")


class DriverError(Exception):
    pass


class Window:
    def __init__(self, desktop, *args, env=None, app=APP, size=SIZE):
        self.desktop, self.port, self.session = desktop, free_port(), ""
        env = {"TAURI_WEBVIEW_AUTOMATION": "true", **(env or {})}
        self.driver = desktop.start("WebKitWebDriver", "--host=127.0.0.1", f"--port={self.port}", env=env)
        wait_for(lambda: is_listening(self.port), "WebKitWebDriver")
        options = {"binary": str(app), "args": [str(arg) for arg in args]}
        wanted = {"capabilities": {"alwaysMatch": {"webkitgtk:browserOptions": options}}}
        self.session = "/" + self.ask("POST", "", wanted)["sessionId"]
        desktop.callback(self.close)
        self.ask("POST", "/timeouts", {"script": 120_000})
        wait_for(lambda: self.script("return !!document.querySelector('h1')"), "the page")
        self.script(PAGE)
        desktop.focus("Holdmark")
        desktop.screen.resize("Holdmark", self.size(), size)
        wait_for(lambda: self.size() == size, "the window's size")

    def size(self):
        return self.script("return [innerWidth, innerHeight]")

    def ask(self, method, path, body=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=150)
        connection.request(method, f"/session{self.session}{path}", None if body is None else json.dumps(body))
        reply = connection.getresponse()
        value = json.load(reply)["value"]
        connection.close()
        if reply.status != 200:
            raise DriverError(value)
        return value

    def close(self):
        if self.session:
            self.ask("DELETE", "")
            self.session = ""
            # Until then, a new start would only hand its files to this one.
            wait_for(lambda: "SingleInstance" not in self.desktop.bus_names(), "the app to end")

    def script(self, source, *args):
        return self.ask("POST", "/execute/sync", {"script": source, "args": args})

    def text(self):
        """Of the topmost dialog, or else of the screen."""
        return self.script("return page.scope().innerText")

    def until(self, condition, what, seconds=60):
        try:
            return wait_for(condition, what, seconds)
        except AssertionError:
            self.screenshot("failure")
            raise AssertionError(f"waited for {what}; the window says: {self.text()!r}") from None

    def sees(self, *phrases, seconds=60):
        return self.until(lambda: all(phrase in self.text() for phrase in phrases), repr(phrases), seconds)

    def lacks(self, phrase):
        return self.until(lambda: phrase not in self.text(), f"{phrase!r} to go")

    def control(self, name):
        found = self.until(lambda: self.script("return page.control(arguments[0])", name), f"the control {name!r}")
        return f"/element/{next(iter(found.values()))}"

    def click(self, name):
        def lands():
            if not (found := self.script("return page.aim(arguments[0])", name)):
                return False
            try:
                self.ask("POST", f"/element/{next(iter(found.values()))}/click", {})
            except DriverError as error:
                if error.args[0]["error"] not in MOVED:
                    raise
                # It may lie under a bar that stays in view.
                self.script("page.control(arguments[0])?.scrollIntoView({block: 'center'})", name)
            return self.script("return page.release()")

        self.until(lands, f"a click on {name!r}")

    def confirm(self, verb):
        """Submits a dialog, and gives the text of the screen at the very moment that it goes."""
        self.control(verb)
        self.script("page.watchDialog()")
        self.click(verb)
        return self.until(lambda: self.script("return page.uncovered"), "the dialog to close")

    def fill(self, name, text, enter=False):
        """As if pasted."""
        element = self.control(name)
        self.script("page.paste(...arguments)", name, text)
        if enter:
            self.ask("POST", f"{element}/value", {"text": "\ue007"})

    def paste(self, text):
        """Through the real clipboard, with no field in focus."""
        self.script("page.copy(arguments[0])", text)
        self.desktop.focus("Holdmark")
        self.desktop.keys("ctrl+c")
        self.until(lambda: self.script("return page.copied"), "the text to be copied")
        self.desktop.keys("ctrl+v")

    def choose(self, name, option):
        found = self.ask("POST", f"{self.control(name)}/element", {"using": "xpath", "value": f"option[.='{option}']"})
        self.ask("POST", f"/element/{next(iter(found.values()))}/click", {})

    def value(self, name):
        return self.until(lambda: self.script("return page.control(arguments[0])?.value", name), f"text in {name!r}")

    def go(self, screen):
        button = self.ask("POST", "/element", {"using": "xpath", "value": f"//nav/button[contains(., '{screen}')]"})
        self.ask("POST", f"/element/{next(iter(button.values()))}/click", {})

    def pick(self, button, title, path, saving=False):
        self.click(button)
        self.desktop.answer_dialog(title, path, saving)

    def open(self, *paths):
        """As the file manager does: by starting the program again."""
        self.desktop.run(APP, *paths)

    def verdict(self, headline):
        """Waits for it, and gives its colour."""
        return self.until(lambda: self.script("return page.tone(arguments[0])", headline), f"the verdict {headline!r}")

    def headline(self):
        return self.script("return page.scope().querySelector('.banner h2').innerText")

    def checks(self):
        """The state of each row in the table of checks."""
        return self.script("return page.checks()")

    def invoke(self, command, **arguments):
        return self.script("return page.invoke(...arguments)", command, arguments)

    def png(self):
        self.script("return page.settle()")
        return base64.b64decode(self.ask("GET", "/screenshot"))

    def screenshot(self, name):
        if SCREENSHOTS:
            Path(SCREENSHOTS).mkdir(parents=True, exist_ok=True)
            Path(SCREENSHOTS, f"{name}.png").write_bytes(self.png())

    def audit(self, name):
        """In both themes, this state must pass axe-core and fit the width of the window."""
        if not self.script("return 'axe' in window"):
            self.script((ROOT / "ui/node_modules/axe-core/axe.min.js").read_text())
        for theme in ("dark", "light"):
            self.script("page.theme(arguments[0])", theme)
            self.screenshot(f"{name}-{theme}")
            faults = self.script("return page.faults(arguments[0])", theme == "dark")
            assert not faults, f"{name}, {theme}: {faults}"
