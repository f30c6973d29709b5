"""Makes docs/report.png. Needs Chromium and the test extra.

python -m scripts.report_picture [INSTANCE]
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

import evrp_heri
from tests.support.browser import Browser, find_chromium

ROOT = Path(__file__).parents[1]
WIDTH, SCALE = 1180, 1.5


def screenshot(result: evrp_heri.Result, chromium: str, folder: Path) -> bytes:
    """The report from its top to the end of the site's power."""
    page = folder / "report.html"
    result.write_report(page)
    browser = Browser(chromium, folder / "profile")
    try:
        browser.send("Emulation.setScrollbarsHidden", hidden=True)
        browser.open(page, WIDTH)
        (bottom,) = browser.each("#power", "e.getBoundingClientRect().bottom")
        browser.open(page, WIDTH, round(bottom) + 13, SCALE)
        return browser.screenshot()
    finally:
        browser.close()


def city() -> evrp_heri.Instance:
    """The README's example."""
    folder = ROOT / "examples" / "city"
    return evrp_heri.read(
        folder / "orders.csv",
        vehicles=folder / "vans.csv",
        stations=folder / "chargers.csv",
        fleet=folder / "fleet.toml",
    )


def main(instance: str | None = None) -> None:
    chromium = find_chromium() or sys.exit("Chromium is not installed")
    result = evrp_heri.solve(instance or city(), max_iterations=300_000, threads=1)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        picture = Image.open(io.BytesIO(screenshot(result, chromium, Path(folder))))
    # A palette keeps the file small.
    small = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2)
    small.save(ROOT / "docs" / "report.png", optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
