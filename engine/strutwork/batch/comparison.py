"""The batch's page: its variants side by side, with pictures, plots and a table."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import counted
from ..formats.picture.model import Key
from ..formats.picture.palette import COMPRESSION, SERIES, SLATE, TENSION
from ..formats.picture.units import METRIC, Quantity, Units
from ..formats.report import document, page
from ..formats.report.document import Block, Card, Column, Finding, Section
from ..formats.report.plot import Series, dump_plot
from ..formats.report.tables import measures
from .jobs import Job
from .previews import Preview
from .summary import Outcome, Report, readable
from .sweeps import spelled

#: The figures that the page shows, the most telling first, with their headings.
_FIGURES: dict[str, tuple[str, Quantity]] = {
    "mass": ("Mass", "mass"),
    "utilization": ("Highest use", "ratio"),
    "deflection": ("Deflection", "detail"),
    "load_path": ("Load path", "moment"),
    "max_compression": ("Most compression", "force"),
    "max_tension": ("Most tension", "force"),
    "room_area": ("Rooms' area", "area"),
    "total_length": ("Total length", "length"),
}
#: The most pictures on the page, the most letters of them in all, and the most plots of a job.
_MAX_CARDS, _MAX_LETTERS, _MAX_PLOTS = 240, 5_000_000, 4


@dataclass(frozen=True, eq=False)
class _Variant:
    number: int
    outcome: Outcome
    finding: Finding
    picture: str

    @property
    def parameters(self) -> dict[str, Any]:
        return self.outcome.job.parameters


def dump_comparison(report: Report, title: str, preview: Callable[[Job], Preview | None]) -> bytes:
    """A section for each [[job]]. It is in the units of the jobs' reports, if they agree."""
    groups: dict[str, list[_Variant]] = defaultdict(list)
    chosen, room = set(), _MAX_LETTERS
    for number, outcome in enumerate(report.outcomes, 1):
        found = preview(outcome.job) if outcome.status in ("solved", "unsolved") else None
        picture = found.picture if found and number <= _MAX_CARDS else ""
        room -= len(picture)
        variant = _Variant(number, outcome, _finding(outcome, found), picture * (room > 0))
        groups[outcome.job.group].append(variant)
        chosen |= {found.units} if found else set()
    units = chosen.pop() if len(chosen) == 1 else METRIC
    sections = [Section(readable(name), list(_blocks(own, units))) for name, own in groups.items()]
    variants = [variant for own in groups.values() for variant in own]
    whole = document.Part(readable(title), _overall(variants), _lightest(groups, units), sections)
    return page.dumps(document.Report(whole, units)).encode(errors="replace")


def _finding(outcome: Outcome, preview: Preview | None) -> Finding:
    if outcome.status == "solved":
        return preview.finding if preview else Finding("open", "Solved", "")
    if preview is not None and preview.finding.tone == "bad":
        return preview.finding
    heading = {"unsolved": "Not solved"}.get(outcome.status, outcome.status.capitalize())
    return Finding("bad", heading, readable(outcome.message))


def _overall(variants: Sequence[_Variant]) -> Finding:
    tones = {each.finding.tone for each in variants}
    counts = Counter(each.finding.heading for each in variants).most_common()
    words = " ".join(f"{heading}: {count:,}." for heading, count in counts)
    tone: document.Tone = "bad" if "bad" in tones else "good" if tones == {"good"} else "open"
    return Finding(tone, counted(len(variants), "variant"), words)


def _lightest(groups: dict[str, list[_Variant]], units: Units) -> list[Block]:
    lines = []
    for variants in groups.values():
        sound = [x.outcome for x in variants if x.finding.tone == "good"]
        sound = [each for each in sound if "mass" in each.figures]
        if sound and len(variants) > 1:
            best = min(sound, key=lambda each: each.figures["mass"])
            lines.append(
                f"{readable(best.job.name)}, at {units.measure(best.figures['mass'], 'mass')}"
            )
    return [document.Points("The lightest of each job that passes every check", lines)]


def _blocks(variants: Sequence[_Variant], units: Units) -> Iterator[Block]:
    swept = list(dict.fromkeys(key for each in variants for key in each.parameters))
    known = [key for key in _FIGURES if any(key in each.outcome.figures for each in variants)]
    if known and len(variants) > 1:
        yield _plots(variants, swept, known, units)
    cards = []
    for each in (each for each in variants if each.number <= _MAX_CARDS):
        figures = each.outcome.figures
        words = [
            f"{_FIGURES[key][0]} {units.measure(figures[key], _FIGURES[key][1])}."
            for key in known[:3]
            if key in figures
        ]
        title = _settings(each, swept) or readable(each.outcome.job.name)
        cards.append(Card(f"{each.number}. {title}", each.finding, " ".join(words), each.picture))
    if any(TENSION in card.picture or COMPRESSION in card.picture for card in cards):
        yield document.Text("Red is tension, and blue compression. Each picture has its own scale.")
    yield document.Gallery(cards)
    if sum(bool(card.picture) for card in cards) < sum(bool(x.outcome.figures) for x in variants):
        yield document.Text("Some variants have no picture here. The table has them all.")
    columns = [Column("No.", [str(each.number) for each in variants])]
    columns += [Column(key, [_spelled(x, key) for x in variants], words=True) for key in swept]
    if not swept:
        columns.append(Column("Name", [readable(x.outcome.job.name) for x in variants], True))
    columns.append(Column("Verdict", [each.finding.heading for each in variants], words=True))
    for key in known[:5]:
        values = np.array([each.outcome.figures.get(key, np.nan) for each in variants], float)
        columns.append(measures(_FIGURES[key][0], values, _FIGURES[key][1], units))
    faults = [at for at, each in enumerate(variants) if each.finding.tone == "bad"]
    note = "Swept values are as the job file gives them." * bool(swept)
    yield document.Listing("Figures", columns, note, faults)
    causes = [f"No. {variants[at].number}: {variants[at].finding.words}" for at in faults]
    yield document.Points("Causes", causes[:_MAX_CARDS])


def _spelled(variant: _Variant, key: str) -> str:
    return readable(spelled(variant.parameters[key])) if key in variant.parameters else ""


def _settings(variant: _Variant, keys: Sequence[str]) -> str:
    return ", ".join(f"{k} = {_spelled(variant, k)}" for k in keys if k in variant.parameters)


def _plots(
    variants: Sequence[_Variant], swept: Sequence[str], known: Sequence[str], units: Units
) -> document.Plots:
    """Across runs the swept number that has the most values, with a line for each of the rest."""

    def is_number(key: str) -> bool:
        values = (each.parameters.get(key) for each in variants)
        return all(type(value) in (int, float) and abs(value or 0) < 1e100 for value in values)

    choices = {key: list(dict.fromkeys(_spelled(x, key) for x in variants)) for key in swept}
    across = max(
        swept, key=lambda k: (is_number(k) and len(choices[k]) > 1, len(choices[k])), default=""
    )
    names = (
        []
        if across and is_number(across)
        else choices.get(across) or [str(x.number) for x in variants]
    )
    places = {name: at for at, name in enumerate(names)}
    lines: dict[str, list[tuple[float, _Variant]]] = defaultdict(list)
    for each in variants:
        name = _spelled(each, across) if across else str(each.number)
        place = places[name] if names else each.parameters[across]
        lines[_settings(each, [key for key in swept if key != across])].append((place, each))
    colours = dict(zip(lines, [*SERIES, *[SLATE] * len(lines)], strict=False))
    drawings = []
    for key in known[:_MAX_PLOTS]:
        (heading, quantity), series = _FIGURES[key], []
        for name, own in lines.items():
            if own := [(x, each) for x, each in own if key in each.outcome.figures]:
                points = [(x, each.outcome.figures[key] / units.size(quantity)) for x, each in own]
                sound = [each.finding.tone != "bad" for _, each in own]
                series.append(Series(np.array(points, float), sound, colours[name]))
        heading += f" ({units.symbol(quantity)})" * (quantity != "ratio")
        drawings.append(dump_plot(series, across or "Variant", heading, names))
    keys = [Key(name, colours[name]) for name in list(lines)[: len(SERIES)] if name]
    keys += [Key("The others", SLATE)] * (len(lines) > len(SERIES))
    if any(each.finding.tone == "bad" for each in variants):
        keys.append(Key("A cross is a variant that does not hold.", SLATE, "none"))
    return document.Plots(drawings, keys)
