"""Makes the engine's frame, loading and sections from a `Reading`, and analyses them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.frame import (
    MATERIALS,
    SERIES,
    Analysis,
    Combination,
    Frame,
    Joints,
    Loading,
    Material,
    Sections,
    Sizing,
    Supports,
)
from strutwork.frame.analysis import analyse, analyse_in_steps, check_forces
from strutwork.frame.drafts import draft_forces
from strutwork.frame.load_cases import LoadCases
from strutwork.frame.preparation import default_joints
from strutwork.frame.stiffness import Stiffness, members_of
from strutwork.frame.structure import Structure, check_geometry
from strutwork.frame.threads import one_thread
from strutwork.progress import Steps

from ..scene.frames import external_forces
from ..scene.supports import supports_from
from .placing import Placing
from .reading import Reading


@dataclass(frozen=True, eq=False)
class Problem:
    """The arguments of `analyse`. `rigid` is what the setting for all joints came to."""

    frame: Frame
    loading: Loading
    sections: Sections | Sizing | None
    precision: float
    rigid: bool
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Checked:
    """An analysis with all its checks, and the problem that it answers."""

    problem: Problem
    analysis: Analysis


def supported(reading: Reading) -> tuple[Frame, Placing]:
    """The frame with its supports and its point loads."""
    bare, chosen = Frame(reading.nodes, reading.edges), reading.chosen
    check_geometry(bare)
    placing = Placing(bare, reading.placed)
    placed, replaced = placing.supports()
    codes = np.where(replaced, 0, reading.codes)
    parts = [supports_from(codes, reading.directions, chosen, reading.turn), placed]
    if chosen.clamp:
        feet = np.union1d(np.flatnonzero(codes), placed.nodes)
        none = np.zeros((len(feet), 3), bool)
        parts.append(Supports(feet, none, clamped=~none))
    loads = placing.point_loads(reading.loads @ reading.turn.T)
    parts = [each for each in parts if len(each.nodes)]
    held = parts[0] if len(parts) == 1 else Supports.joined(parts)
    return Frame(bare.nodes, bare.members, None, loads, held), placing


def jointed(frame: Frame, placing: Placing, kind: str) -> Frame:
    """With joints of a `kind` of the setting, other than AUTO, and those of single members."""
    joints = None
    if kind != "PINNED":
        joints = Joints.all("rigid" if kind == "RIGID" else "pinned", len(frame.members))
    if placing.has_joints:
        joints = placing.joints(joints or default_joints(frame)[0])
    return frame if joints is None else replace(frame, joints=joints)


def _is_mechanism(frame: Frame, precision: float) -> bool:
    frame = replace(frame, joints=frame.joints or default_joints(frame)[0])
    with one_thread():
        structure = Structure(frame, np.eye(3)[2], precision)
        return Stiffness(structure, members_of(structure, None)).mechanism() is not None


def problem_of(reading: Reading, rigid: bool | None = None) -> Problem:
    """Automatic joints are found by trying pins, unless it is known whether they are `rigid`."""
    (frame, placing), chosen, faces = supported(reading), reading.chosen, reading.faces
    precision = float(np.abs(frame.nodes).max()) * 2.0**-24 * (not reading.exact)
    kind, notes = chosen.joints, []
    if kind == "AUTO":
        if rigid is None:
            rigid = _is_mechanism(jointed(frame, placing, "PINNED"), precision)
        kind = "RIGID" if rigid else "PINNED"
        notes += ["The joints are rigid, since with pins it would be a mechanism."] * rigid
    frame, sections = jointed(frame, placing, kind), _sections(reading, placing)
    names = "snow", "wind", "width", "permanent_factor", "variable_factor"
    loading = Loading(
        chosen.area_load,
        chosen.plan_load,
        chosen.self_weight and sections is not None,
        faces if len(faces) else None,
        combinations=tuple(Combination(n, factors_in(text)) for n, text in chosen.combinations),
        **{name: getattr(chosen, name) for name in names},
    )
    if reading.entries:
        roofed = replace(frame, external=replace(frame.external, loading=loading))
        loading = replace(loading, cases=placing.cases(roofed))
    remarks = *notes, *placing.notes.values()
    return Problem(frame, loading, sections, precision, kind == "RIGID", remarks)


def check_places(reading: Reading) -> None:
    """Refuse an entry that finds nothing of the frame at its place."""
    frame, placing = supported(reading)
    frame = jointed(frame, placing, "RIGID")
    roof = Loading(faces=reading.faces if len(reading.faces) else None)
    placing.cases(replace(frame, external=replace(frame.external, loading=roof)))
    placing.groups(None)


def factors_in(text: str) -> dict[str, float]:
    """From words such as "given=1, snow=1.5"."""
    pairs = [part.rpartition("=") for part in text.split(",")]
    try:
        if all(name.strip() for name, _, _ in pairs):
            return {name.strip(): float(factor) for name, _, factor in pairs}
    except ValueError:
        pass
    raise InputError(f'Write a combination as "given=1, snow=1.5", not {text[:60]!r}.')


def usual_factors(reading: Reading) -> str:
    """To start a combination from: all loads but wind, each with its factor."""
    asked, chosen = problem_of(reading, rigid=False), reading.chosen
    loading = replace(asked.loading, combinations=())
    cases = LoadCases(Structure(asked.frame, loading.upward), loading)
    permanent = cases.combinations(chosen.safety)[0].factors
    factors = {name: permanent.get(name, chosen.variable_factor) for name in cases.usual}
    return ", ".join(f"{name}={factor:g}" for name, factor in factors.items())


def _sections(reading: Reading, placing: Placing) -> Sections | Sizing | None:
    chosen, kind = reading.chosen, reading.chosen.sections
    material = MATERIALS.get(chosen.material.lower().replace("_", "-"))
    shared: dict[str, Any] = {
        "material": material or Material(chosen.modulus, chosen.strength, chosen.density),
        "safety": chosen.safety,
        "cold_formed": chosen.cold_formed,
        "deflection": chosen.deflection or None,
        "span": chosen.span or None,
    }
    if kind == "NONE":
        return None
    if kind == "GIVEN":
        sizes = chosen.diameter / 1000, chosen.wall / 1000 or None
        return Sections(*sizes, widths=chosen.breadth / 1000, **shared)
    if kind == "OWN":
        if reading.sections is None or not reading.sections[:, 0].all():
            raise InputError("Not every member has a section of its own. Have them sized.")
        depths, widths, walls = reading.sections.round(4).T / 1000
        solid = np.where(widths > 0, np.minimum(widths, depths), depths) / 2
        return Sections(depths, np.where(walls > 0, walls, solid), widths=widths, **shared)
    if chosen.by_role and reading.groups is None:
        raise InputError("Only a grid's members have roles. Switch off By Role, and set groups.")
    return Sizing(
        wall_ratio=0.5 if kind == "BAR" else chosen.wall_ratio,
        smallest=chosen.smallest / 1000,
        step=chosen.step / 1000 or None,
        series=kind.lower() if kind.lower() in SERIES else None,
        groups=placing.groups(reading.groups),
        most=chosen.most or None,
        **shared,
    )


def check(reading: Reading) -> Steps[Checked]:
    """Size the frame and check it."""
    yield "Reading the frame"
    if reading.chosen.keep_forces:
        return _kept(reading)
    asked = problem_of(reading)
    result = yield from analyse_in_steps(
        asked.frame, asked.loading, asked.sections, asked.precision
    )
    return Checked(asked, result.noting(*asked.notes))


def _kept(reading: Reading) -> Checked:
    frame, placing = supported(reading)
    if reading.forces is None or not reading.forces.any():
        raise InputError(f'"{reading.name}" has no forces to keep. Switch off Keep Forces.')
    if (sections := _sections(reading, placing)) is None:
        raise InputError("Keep Forces needs sections. Choose some.")
    turn = reading.turn.T
    external = external_forces(reading.balanced @ turn, reading.reactions @ turn)
    frame = replace(frame, forces=reading.forces, external=external)
    problem = Problem(frame, Loading(), sections, 0.0, False, ())
    return Checked(problem, check_forces(frame, sections))


def _known_case(reading: Reading, last: Analysis) -> str | None:
    """The chosen combination, unless the loads have changed so that it is gone."""
    return next((c.name for c in last.combinations if c.name == reading.chosen.case), None)


def viewed(reading: Reading, checked: Checked) -> Analysis:
    """The same analysis, with the forces of the chosen combination and order."""
    asked, whole = checked.problem, checked.analysis
    case, deformed = _known_case(reading, whole), reading.chosen.second_order
    if (case is None and not deformed) or whole.shown is None or whole.workings is None:
        return whole
    sections = _spread(whole, len(asked.frame.members))
    options: Any = {"case": case, "second_order": deformed, "previous": whole}
    result = analyse(asked.frame, asked.loading, sections, asked.precision, **options)
    if result.workings is not None:
        # The checks cover every combination, so they need not be made again.
        result.workings.assessment = whole.assessment
        result.workings.was_sized = whole.workings.was_sized
    return result.noting(*asked.notes)


def _spread(last: Analysis, count: int) -> Sections | None:
    """An analysis's sections, for the `count` members that it was given."""
    if last.sections is None or len(last.kept) == count:
        return last.sections
    return last.sections.take(
        np.maximum(np.searchsorted(last.kept, np.arange(count), "right") - 1, 0)
    )


def draft(reading: Reading, last: Checked | None, rigid: bool | None = None) -> Analysis:
    """Quickly, in first order and with the `last` sections. Its verdict must not be read.

    With no `last` check in memory, a stored one may still say whether the joints are `rigid`.
    """
    asked = problem_of(reading, rigid if last is None else last.problem.rigid)
    sections, before = asked.sections, None if last is None else last.analysis
    if isinstance(sections, Sizing):
        if before is None or before.sections is None:
            sections = sections.sections(np.array(np.median(asked.frame.lengths) / 30))
        elif last is not None and np.array_equal(last.problem.frame.members, reading.edges):
            sections = _spread(before, len(reading.edges))
        else:
            areas = before.sections.each(before.sections.areas, before.structure)
            middle = np.argsort(areas)[len(areas) // 2]
            sections = before.sections.take(np.full(len(reading.edges), middle))
    case, loading = None if before is None else _known_case(reading, before), asked.loading
    if case is None:
        # The loads that are shown have all the snow and no wind, so the other cases can wait.
        loading = replace(
            loading, plan=loading.plan + loading.snow, snow=0, wind=0, combinations=()
        )
    return draft_forces(asked.frame, loading, sections, asked.precision, case, before)
