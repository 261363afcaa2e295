"""Reports in a real browser: on a phone, and printed. The pages are kept in build/screenshots."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from batches import ROOMS, lay_out, run_here
from reports import ODD_NAME, portal, report
from strutwork import truss
from strutwork.frame import LoadCase

SHOTS = Path(__file__).parents[2] / "build/screenshots"
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]
pytestmark = pytest.mark.once


@pytest.fixture(scope="module")
def browser():
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if Path(sys.prefix).name != "main" or not os.environ.get("CI"):
        pytest.importorskip("playwright")
        if not (program and shutil.which("pdftoppm")):
            pytest.skip("It needs chromium and poppler-utils.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, hoist = tmp_path_factory.mktemp("reports"), LoadCase(ODD_NAME, [2], [[0, 0, -9]])
    models = {
        "portal": portal(snow=0.8, wind=0.5, width=4, cases=[hoist]),
        "truss": truss.solve(truss.example()),
    }
    for name, model in models.items():
        (folder / f"{name}.html").write_text(report(model, title=ODD_NAME).html, "utf-8")
    run_here(lay_out(folder, ROOMS))
    SHOTS.mkdir(parents=True, exist_ok=True)
    return {name: folder / f"{name}.html" for name in models} | {
        "batch": folder / "out/summary.html"
    }


def opened(browser, path, width):
    page, events = browser.new_page(viewport={"width": width, "height": 740}), []
    for kind in ("request", "dialog", "console", "pageerror"):
        page.on(kind, lambda event: events.append(getattr(event, "url", event)))
    page.goto(path.as_uri())
    assert [each for each in events if not str(each).startswith("data:")] == [path.as_uri()]
    return page


@pytest.mark.parametrize("name", ["portal", "truss", "batch"])
def test_a_phone_shows_the_verdict_at_once_and_never_scrolls_sideways(browser, files, name):
    page = opened(browser, files[name], 360)
    page.screenshot(path=SHOTS / f"report-{name}-phone.png")
    verdict = page.locator(".verdict").bounding_box()
    assert verdict["y"] + verdict["height"] < 400
    if name == "batch":
        assert page.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True] * 2
    else:
        assert page.inner_text("h1") == ODD_NAME
        page.locator("label").first.click()
        assert page.locator(".sheet svg").first.bounding_box()["width"] > 450
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def printed(browser, path, paper):
    """Each page as an array of grey levels, with two pixels to a millimetre."""
    file = SHOTS / f"report-{path.stem}-{paper}.pdf"
    opened(browser, path, 1200).pdf(path=file, format=paper)
    data = subprocess.run(["pdftoppm", "-gray", "-r", "50.8", file], capture_output=True).stdout
    pages = []
    while head := re.match(rb"P5\s(\d+) (\d+)\s255\s", data):
        width, height = int(head[1]), int(head[2])
        pages.append(np.frombuffer(data, np.uint8, width * height, head.end()).reshape(height, -1))
        data = data[head.end() + width * height :]
    boxes = subprocess.run(["pdftotext", "-bbox", file, "-"], capture_output=True).stdout.decode()
    return pages, boxes.split("<page ")[1:]


def word_at(page, word):
    """The middles of a word on a printed page, in millimetres."""
    boxes = re.findall(rf'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">{word}<', page)
    return np.array(boxes, float).reshape(-1, 2, 2).mean(axis=1) * 25.4 / 72


@pytest.mark.parametrize("paper", ["A4", "A3"])
def test_printed_pages_keep_their_margins_and_their_scale(browser, files, paper):
    pages, words = printed(browser, files["portal"], paper)
    assert 3 <= len(pages) <= 9
    for page in pages:
        assert page[:, :22].min() == page[:, -22:].min() == 255 and page[:-30].min() < 128
    # The portal's span of 11.15 m is the longest straight line above its dimension's figure.
    at = next(at for at, page in enumerate(words) if ">Front<" in page)
    assert ">1:100<" in words[at]
    _, y = word_at(words[at], "11.15")[-1]
    inked = (pages[at][int(2 * y) : int(2 * y) + 8] < 235).sum(axis=1).max()
    assert inked / 2 == approx(111.5, abs=2.5)


def test_the_two_diagrams_are_printed_side_by_side(browser, files):
    _, words = printed(browser, files["truss"], "A4")
    (left, right) = word_at(next(page for page in words if ">Bow&apos;s<" in page), "diagram")[:2]
    assert left[1] == approx(right[1], abs=1) and right[0] - left[0] > 80
