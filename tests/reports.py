"""Reads a report as its reader would, and makes the frames that the report's tests share."""

import math
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np

from strutwork.formats.picture.units import Units
from strutwork.formats.report import contents
from strutwork.formats.report.models import export_of
from strutwork.frame import External, Frame, Joints, Loading, Sections, Supports, analyse

ODD_NAME = "<img src=x onerror=alert(1)>&amp;'</title>"


class Element:
    def __init__(self, tag, attributes=()):
        self.tag, self.attributes, self.children = tag, dict(attributes), []

    @property
    def text(self):
        return "".join(each if isinstance(each, str) else each.text for each in self.children)

    def all(self, tag=None, kind=None):
        found = []
        for each in self.children:
            if isinstance(each, Element):
                classes = each.attributes.get("class", "").split()
                found += [each] * (tag in (None, each.tag) and kind in (None, *classes))
                found += each.all(tag, kind)
        return found


class Page(HTMLParser):
    """`verdicts` are (tone, heading, words)."""

    def __init__(self, html):
        super().__init__()
        self.html, self.root = html, Element("")
        self._open = [self.root]
        self.feed(html)
        self.text = self.root.all("body")[0].text
        self.verdicts = [
            (each.attributes["class"].split()[1], each.children[0].text, each.children[1].text)
            for each in self.root.all(kind="verdict")
        ]
        terms, values = self.root.all("dt"), self.root.all("dd")
        self.facts = {a.text: b.text for a, b in zip(terms[::-1], values[::-1], strict=True)}

    def handle_starttag(self, tag, attributes):
        ends = {"td": "td", "tr": "td tr", "tbody": "tr thead"}.get(tag, "").split()
        while self._open[-1].tag in ends:
            self._open.pop()
        self._open[-1].children.append(element := Element(tag, attributes))
        self._open += [element] * (tag not in ("meta", "input", "img"))

    def handle_endtag(self, tag):
        while self._open.pop().tag != tag:
            pass

    def handle_data(self, data):
        self._open[-1].children.append(data)

    def table(self, title):
        """Its rows, folded ones too, as dictionaries."""
        box = next(
            each
            for each in self.root.all("div")
            if [x.text for x in each.children if getattr(x, "tag", "") == "h3"] == [title]
        )
        head, *rows = box.all("tr")
        names = [each.text for each in head.all("th")]
        cells = ([each.text.strip() for each in row.all("td")] for row in rows)
        return [dict(zip(names, row, strict=True)) for row in cells if row]

    def steps(self):
        """By symbol: the numbers that are put into its formula, and the result as written."""
        found = {}
        for step in (each for steps in self.root.all("ol", "steps") for each in steps.all("li")):
            numbers = "".join(each.text for each in step.all(kind="numbers"))
            result = step.all(kind="result")[0].text.split()[0]
            found[step.all(kind="symbol")[0].text] = numbers, by_hand(result)
        return found


def by_hand(sums):
    """What a calculator makes of a line of the worked check."""
    digits = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
    sums = re.sub("×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", lambda x: "e" + x[1].translate(digits), sums)
    sums = re.sub(r"\|(.+?)\|", r"abs(\1)", sums)
    for sign, word in {"×": "*", "−": "-", "²": "**2", "√": "sqrt", "π": "pi"}.items():
        sums = sums.replace(sign, word)
    return eval(sums, {"sqrt": math.sqrt, "pi": math.pi})


def report(model, units="metric", title="Model"):
    return Page(contents.dumps(replace(export_of(model, title), units=Units.named(units))))


def roof(load=12.0):
    """A 3-4-5 truss under a load at its apex, held in its plane, on a pin and a roller."""
    return Frame(
        [[0, 0, 0], [8, 0, 0], [4, 0, 3]],
        [[0, 1], [0, 2], [1, 2]],
        external=External([2], [[0, 0, -load]], [True]),
        supports=Supports([0, 1, 2], np.array([[1, 1, 1], [0, 1, 1], [0, 1, 0]], bool)),
    )


def portal(sections=None, load=0.0, **loading):
    """An uneven frame with rigid joints and clamped feet, analysed."""
    nodes = [[0, 0, 0], [0, 0, 3.7], [5.3, 0, 5.1], [11.15, 0, 3.4], [11.15, 0, 0]]
    frame = Frame(
        nodes,
        [[0, 1], [1, 2], [2, 3], [4, 3]],
        external=External([1, 3], [[0.02 * load, 0, -load], [0, 0, -load]], [True, True]),
        supports=Supports([0, 4], np.ones((2, 3), bool), clamped=np.ones((2, 3), bool)),
        joints=Joints.all("rigid", 4),
    )
    return analyse(frame, Loading(**loading), sections or Sections(0.25, 0.008, widths=0.25))
