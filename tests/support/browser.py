"""Headless Chromium, driven by its DevTools protocol over a pair of pipes.

That takes no library, no port and no browser but the system's.
"""

import base64
import json
import os
import select
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    *("--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-dev-shm-usage"),
    *("--no-first-run", "--disable-background-networking", "--disable-component-update"),
    *(
        "--disable-extensions",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ),
)
_PATIENCE_SECONDS = 120
_KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


def chromium(profile: Path) -> "Browser":
    """Without one the test is skipped, but in CI it fails."""
    if (program := find_chromium()) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    return Browser(program, profile)


class Browser:
    """One tab. `errors` and `requests` gather from the last `open` on."""

    def __init__(self, program: str, profile: Path) -> None:
        # Chromium's sandbox cannot be set up by root, which is the user in most containers.
        flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        self._unread, self._last_id, self._session = b"", 0, {}
        self._events: list[dict[str, Any]] = []
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.send(f"{domain}.enable")

    def close(self) -> None:
        with self._process, suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def send(self, method: str, **params: Any) -> dict[str, Any]:
        self._last_id += 1
        message = {"id": self._last_id, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._last_id:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def _receive(self) -> dict[str, Any]:
        pipe = self._process.stdout
        while b"\0" not in self._unread:
            assert select.select([pipe], [], [], _PATIENCE_SECONDS)[0], "Chromium does not answer"
            chunk = pipe.read(1 << 20)
            assert chunk, "Chromium has quit"
            self._unread += chunk
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        if "method" in message:
            self._events.append(message)
        return message

    def _seen(self, *methods: str) -> list[dict[str, Any]]:
        return [event["params"] for event in self._events if event["method"] in methods]

    @property
    def errors(self) -> list[dict[str, Any]]:
        return self._seen("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")

    @property
    def requests(self) -> list[str]:
        return [event["request"]["url"] for event in self._seen("Network.requestWillBeSent")]

    def open(
        self, page: Path | str, width: int = 1280, height: int = 900, scale: float = 1
    ) -> None:
        self.send(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=scale,
            mobile=width < 600,
        )
        self.send("Emulation.setTouchEmulationEnabled", enabled=width < 600)
        self._events.clear()
        self.send("Page.navigate", url=page.as_uri() if isinstance(page, Path) else page)
        while not self._seen("Page.loadEventFired"):
            self._receive()
        # The map is first drawn at the end of a frame, when its size is observed.
        self.value("null")

    def value(self, expression: str) -> Any:
        """The expression's value, once the page has drawn what is due."""
        code = f"new Promise(requestAnimationFrame).then(() => ({expression}))"
        answer = self.send(
            "Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait(self, expression: str) -> Any:
        """Its first value that is true. The page may be replaced meanwhile."""
        deadline = time.monotonic() + _PATIENCE_SECONDS / 2
        while time.monotonic() < deadline:
            with suppress(AssertionError):
                if found := self.value(expression):
                    return found
            time.sleep(0.03)
        shown = self.value("document.body.innerText")
        raise AssertionError(f"never true: {expression}\n{shown[-1500:]}\n{self.errors}")

    def each(self, selector: str, expression: str = "e.textContent") -> list[Any]:
        """The expression's value for each element `e` that matches."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.value(f"{found}.map((e) => {expression})")

    def middle(self, selector: str) -> tuple[float, float]:
        """Scrolls the first match into sight and gives its middle."""
        element = f"document.querySelector({json.dumps(selector)})"
        self.value(f"{element}.scrollIntoView({{block: 'nearest'}})")
        box = self.value(f"{element}.getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def mouse(self, action: str, x: float, y: float, **more: Any) -> None:
        self.send("Input.dispatchMouseEvent", type=f"mouse{action}", x=x, y=y, **more)

    def click(self, selector: str) -> None:
        x, y = self.middle(selector)
        for action in ("Pressed", "Released"):
            self.mouse(action, x, y, button="left", clickCount=1)

    def touch(self, action: str, *points: tuple[float, float]) -> None:
        fingers = [{"x": x, "y": y, "id": index} for index, (x, y) in enumerate(points)]
        self.send("Input.dispatchTouchEvent", type=f"touch{action}", touchPoints=fingers)

    def drop(self, *files: Path) -> None:
        data = {"items": [], "files": list(map(str, files)), "dragOperationsMask": 1}
        for action in ("dragEnter", "dragOver", "drop"):
            self.send("Input.dispatchDragEvent", type=action, x=200, y=120, data=data)

    def press(self, key: str, *, control: bool = False) -> None:
        down = {
            "key": key,
            "windowsVirtualKeyCode": _KEY_CODES.get(key, 0),
            "modifiers": 2 * control,
        }
        self.send("Input.dispatchKeyEvent", type="keyDown", text="\r" * (key == "Enter"), **down)
        self.send("Input.dispatchKeyEvent", type="keyUp", **down)

    def screenshot(self) -> bytes:
        self.value("null")
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])

    def pdf(self) -> bytes:
        return base64.b64decode(self.send("Page.printToPDF")["data"])
