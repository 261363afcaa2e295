"""What a frame's result takes for granted: joints, supports, loads, and what is left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ...arrays import Floats, Ints
from ...errors import counted, listed
from ...frame import MATERIALS, Analysis, Frame, Material, Sections
from ...frame.loading import GIVEN, Loading
from ..picture.units import Quantity, Units
from .document import Block, Column, Facts, Listing, Points
from .tables import vector_columns

NEVER_CHECKED = (
    "Connections, and the foundations.",
    "Fire, fatigue, vibration, earthquake, creep, and the stages of building.",
    "Shear deformation, plasticity, and the stiffness of cladding.",
    "The rules of any code. Wind and snow are simple patterns, not those of a site.",
)
_UNSIZED = "Strength, buckling and deflection of the members and of the whole."
_AREA_LOADS = {
    "plan": "given, on the area in plan",
    "area": "cladding, on the true area",
    "snow": "snow, on the area in plan",
    "wind": "wind pressure",
}


def material_name(material: Material) -> str:
    named = (name for name, each in MATERIALS.items() if each == material)
    return next(named, "own timber" if material.is_timber else "own metal")


def lacking_loads(result: Analysis) -> str:
    """Those of the usual loads that the analysis was not asked for."""
    loading = result.workings.study.cases.loading if result.workings else Loading()
    usual = {"its own weight": loading.self_weight, "snow": loading.snow, "wind": loading.wind}
    return ", ".join(name for name, given in usual.items() if not given)


def not_checked(result: Analysis | None) -> Points:
    """First what this result lacks, and then what none has."""
    lines = [_UNSIZED, "Any load but those shown here."]
    if result is not None and result.assessment is not None:
        unlimited = not np.isfinite(result.assessment.deflection.limit)
        lines = ["Deflection: no limit was set."] * unlimited
        if lacking := lacking_loads(result):
            lines.append(f"These loads, unless the cases above include them: {lacking}.")
    elif result is not None and result.utilization is not None:
        lines[0] = "Deflection, and the stability of the whole: every node is taken as braced."
    return Points("Not checked", [*lines, *NEVER_CHECKED])


def assumptions(frame: Frame, result: Analysis | None, units: Units) -> list[Block]:
    sections = None if result is None else result.sections
    pairs = [("Joints", _joints(frame)), ("Supports", _sentence(_supports(frame, units)))]
    pairs += _material(sections, units) if sections else [("Material", "None, and no sections")]
    tables: list[Block] = []
    if result is not None and result.workings is not None:
        pairs += [*_loads(result.workings.study.cases.loading, units), ("Method", _method(result))]
        tables = [_cases(result, units), _combinations(result)]
    elif sections is not None:
        pairs.append(("Loads", f"Those shown, times a safety factor of {sections.safety:g}"))
    pairs.append(("Units and signs", f"{units.statement} Tension is positive. Numbers start at 0."))
    return [Facts(pairs), *tables, not_checked(result)]


def _sentence(phrases: Iterable[str]) -> str:
    words = "; ".join(phrases) or "None"
    return words[0].upper() + words[1:]


def _joints(frame: Frame) -> str:
    joints = frame.joints
    if joints is None:
        return "All pinned"
    free = joints.released.sum(axis=(1, 2))
    kinds = {
        "pinned at both ends": (free == 6) & ~joints.tension_only,
        "rigid at both ends": free == 0,
        "released in part, as in the table of members": (free > 0) & (free < 6),
        "pinned, and slack in compression": joints.tension_only,
        "turned about the length": joints.roll != 0,
    }
    words = [
        f"{'all members' if which.all() else listed('member', np.flatnonzero(which))} {name}"
        for name, which in kinds.items()
        if which.any()
    ]
    return _sentence(words)


def _supports(frame: Frame, units: Units) -> Iterator[str]:
    """A phrase for each kind of support, with the nodes that have it."""
    supports, kinds = frame.supports, defaultdict[str, list[int]](list)
    parts = supports.fixed, supports.along, supports.clamped, supports.springs, supports.settlements
    rows, which = (
        np.unique(np.hstack(parts), axis=0, return_inverse=True) if len(parts[0]) else ((), ())
    )
    for at, row in enumerate(rows[:40]):
        kinds[_support(row, units)] += supports.nodes[np.ravel(which) == at].tolist()
    for words, nodes in kinds.items():
        every = len(set(nodes)) == len(frame.nodes) > 2
        if words:
            yield f"{'every node' if every else listed('node', sorted(set(nodes)), 12)} {words}"
    if len(rows) > 40:
        yield f"and {counted(len(rows) - 40, 'other kind')}"


def _support(row: Floats, units: Units) -> str:
    fixed, along, clamped, springs, turns, settlement = row.reshape(6, 3)

    def axes(flags: Floats) -> str:
        return ", ".join("xyz"[axis] for axis in np.flatnonzero(flags))

    def vector(values: Floats, quantity: Quantity) -> str:
        return f"({', '.join(units.figures(values, quantity))})"

    per_length = f"{units.force}/{units.length}"
    phrases = (
        (fixed, f"held along {axes(fixed)}"),
        (along, f"held along {vector(along, 'ratio')}"),
        (clamped, f"clamped about {axes(clamped)}"),
        (springs, f"on springs of {vector(springs * units.size('length'), 'force')} {per_length}"),
        (turns, f"on springs of {vector(turns, 'moment')} {units.symbol('moment')} a radian"),
        (settlement, f"settling by {vector(settlement, 'detail')} {units.symbol('detail')}"),
    )
    return " and ".join(words for values, words in phrases if values.any())


def _material(sections: Sections, units: Units) -> list[tuple[str, str]]:
    material, cube = sections.material, "ft" if units.is_imperial else "m"
    density = material.density * (units.size("length") ** 3 if units.is_imperial else 1)
    words = (
        f"{material_name(material).capitalize()}: modulus "
        f"{units.measure(material.modulus, 'stress')}, strength "
        f"{units.measure(material.strength, 'stress')}, density "
        f"{units.measure(density, 'mass')}/{cube}³"
    )
    if not (sections.shape.solid.all() or material.is_timber):
        words += (
            f". Hollow sections are {'cold-formed' if sections.cold_formed else 'hot-finished'}"
        )
    return [("Material", words)]


def _loads(loading: Loading, units: Units) -> list[tuple[str, str]]:
    sizes = ((getattr(loading, name), words) for name, words in _AREA_LOADS.items())
    said = [f"{units.measure(size, 'pressure')} {words}" for size, words in sizes if size]
    return [("Area loads", "; ".join(said) or "None")]


def _method(result: Analysis) -> str:
    assessment, sections = result.assessment, result.sections
    if assessment is None or sections is None:
        return "Linear elastic, by the stiffness method"
    words = "Elastic, in first order"
    if assessment.second_order:
        words = (
            "Elastic. In second order where the frame would buckle under ten times a combination, "
            "with a lean of 1 in 200, or 1 in 100 for beams, in the shape of its buckling mode"
        )
    limit = sections.deflection
    return words + (f". It may deflect by its span over {limit:g}" if limit else "")


def case_totals(result: Analysis) -> tuple[Ints, Floats]:
    """The cases that have a load or a settlement, and (k, 3) the sum of each one's loads."""
    assert result.workings is not None
    loads, names = result.workings.study.loads, result.cases
    acting = np.abs(loads.nodal).max(axis=(0, 1)) > 0
    acting[names.index(GIVEN)] |= loads.settlements is not None or len(names) == 1
    return np.flatnonzero(acting), loads.nodal[:, :3].sum(axis=0).T[acting]


def _cases(result: Analysis, units: Units) -> Listing:
    which, totals = case_totals(result)
    names = Column("Case", [result.cases[at] for at in which], words=True)
    note = 'The sum of each case\'s loads, with no factor. "given" is what is always there.'
    return Listing("Load cases", [names, *vector_columns("Load", totals, "force", units)], note)


def _combinations(result: Analysis) -> Listing:
    combinations, assessment = result.combinations, result.assessment
    acting = {result.cases[at] for at in case_totals(result)[0]}
    sums = [
        " + ".join(f"{by:.4g} × {name}" for name, by in each.factors.items() if name in acting)
        for each in combinations
    ]
    columns = [
        Column("Combination", [each.name for each in combinations], words=True),
        Column("Factors", sums, words=True),
    ]
    if assessment is None:
        return Listing("Combinations", columns, "None of them has been checked.")
    checks = assessment.checks
    orders = [
        "gives way" if not each.stable else "second" if each.responses[0].second_order else "first"
        for each in checks
    ]
    uses = [float(check.uses.max()) for check in checks]
    columns[1:1] = Column("Highest use", [f"{u:.3f}" for u in uses]), Column("Order", orders, True)
    faults = [at for at, check in enumerate(checks) if uses[at] > 1 + 1e-8 or not check.stable]
    return Listing("Combinations", columns, faults=faults)
