"""The options of `strutwork analyse`, and the frame, loading and sections that they ask for."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, counted
from ..formats.analysis.files import loaded_faces, stored_groups, stored_sections
from ..formats.frame_fields import released_axes
from ..frame import (
    MATERIALS,
    SERIES,
    Combination,
    Frame,
    Joints,
    LoadCase,
    Loading,
    Place,
    Sections,
    Sizing,
    Supports,
)
from ..frame.loading import GIVEN
from ..frame.preparation import default_joints

_XYZ = "X", "Y", "Z"


def add_options(parser: argparse.ArgumentParser) -> None:
    def each(flag: str, words: tuple[str, ...], text: str) -> None:
        shape: Any = {"nargs": len(words), "metavar": words} if words[1:] else {"metavar": words[0]}
        add(flag, action="append", default=[], help=text, **shape)

    add = parser.add_argument_group("members").add_argument
    text = "for every member (default: the file's, or else pinned)"
    add("--joints", choices=("pinned", "rigid"), help=text)
    text = "make one end pinned, rigid, or free about the member's own axes, as in: 7 4 yz"
    each("--release", ("MEMBER", "NODE", "KIND"), text)
    each("--tension-only", ("MEMBER",), "it goes slack in compression")
    each("--roll", ("MEMBER", "DEGREES"), "turn its section about its length")

    add = parser.add_argument_group("supports; a NODE is a number, or a place X,Y,Z").add_argument
    each("--support", ("NODE", "AXES"), "hold a node, as in: 4 xyz; or along a direction: 4 1,0,2")
    each("--clamp", ("NODE",), "hold it from moving and turning")
    each("--spring", ("NODE", *_XYZ), "resist its moves, in kN/m")
    each("--turn-spring", ("NODE", *_XYZ), "resist its turns, in kN·m per radian")
    each("--settle", ("NODE", *_XYZ), "move its support")
    add("--hold", metavar="AXES", default="", help="hold every node: z for a truss in plan")

    add = parser.add_argument_group("loads, added to the file's").add_argument
    each("--load", ("NODE", *_XYZ), "a point load")
    each("--line-load", ("MEMBER", *_XYZ), "a force per length, along the world's axes")
    add("--area-load", type=float, default=0, metavar="Q", help="downwards, per area of the faces")
    add("--plan-load", type=float, default=0, metavar="Q", help="downwards, per area in plan")
    add("--self-weight", action="store_true", help="the members' weight; it needs sections")
    add("--snow", type=float, metavar="Q", help="per area in plan: on all, and on each half")
    add("--wind", type=float, metavar="Q", help="a pressure that presses, sucks and blows sideways")
    add("--width", type=float, metavar="W", help="of the strip that a plane frame carries (1)")
    each("--case-load", ("CASE", "NODE", *_XYZ), "a point load in a named case")
    each("--case-line-load", ("CASE", "MEMBER", *_XYZ), "a line load in a named case")
    each("--permanent", ("CASE",), "that case is always there")
    each("--combination", ("NAME", "FACTORS"), "in place of the ready ones: c1 given=1,snow=1.5")
    add("--permanent-factor", type=float, metavar="F", help="on permanent cases (1.35)")
    add("--variable-factor", type=float, metavar="F", help="on snow, wind and other cases (1.5)")

    add = parser.add_argument_group("results").add_argument
    add("--case", metavar="NAME", help="give this combination's forces, without its factors")
    add("--second-order", action="store_true", help="give the forces of the deformed frame")
    add("--keep-forces", action="store_true", help="do not solve: size for the file's own forces")

    add = parser.add_argument_group("sections, in metres and kilonewtons").add_argument
    text = "choose each member's section: a tube or bar of any diameter, or one from a series"
    add("--size", choices=("tube", "bar", *SERIES), help=text)
    add("--most-sections", type=int, metavar="N", help="size to at most so many different ones")
    add("--by-role", action="store_true", help="size a grid's chords, and its diagonals, alike")
    add("--diameter", type=float, metavar="D", help="one diameter for all; with --size, the least")
    add("--breadth", type=float, metavar="B", help="with --diameter as its depth, a rectangle")
    add("--wall", type=float, metavar="T", help="with --diameter, a tube's wall (default: a bar)")
    add("--wall-ratio", type=float, metavar="R", help="wall over diameter of sized tubes (0.05)")
    add("--step", type=float, metavar="S", help="sized diameters are multiples of this (0.005)")
    add("--cold-formed", action="store_true", help="hollow sections are not hot-finished")
    add("--material", choices=list(MATERIALS), help="(steel)")
    add("--modulus", type=float, metavar="MPA", help="overrides the material's")
    add("--strength", type=float, metavar="MPA", help="overrides the material's")
    add("--density", type=float, metavar="KG_M3", help="overrides the material's")
    add("--safety", type=float, metavar="F", help="multiplies the loads as given (1.5)")
    add("--deflection", type=float, metavar="N", help="at most span / N; 0 for no limit (250)")
    add("--span", type=float, metavar="L", help="for that limit (default: from the supports)")


def _numbers(words: list[str], example: str) -> list[float]:
    try:
        return [float(word) for word in words]
    except ValueError:
        raise InputError(f"{' '.join(words)[:60]!r} must be numbers, as in `{example}`.") from None


def _index(word: str, count: int, noun: str) -> int:
    if not word.strip().lstrip("+-").isdecimal() or len(word) > 20:
        raise InputError(
            f"{word[:40]!r} names no {noun}. Write a support as `--support 4 xyz`, a load as "
            "`--load 4,0,2.5 0 0 -10`, and a line load as `--line-load 7 0 0 -10`."
        )
    if not 0 <= int(word) < count:
        raise InputError(
            f"An option names {noun} {int(word)}, but the frame has {counted(count, noun)}, "
            "numbered from 0."
        )
    return int(word)


def _node(frame: Frame, word: str) -> int:
    if "," not in word:
        return _index(word, len(frame.nodes), "node")
    place: Any = [_numbers(word.split(","), "--support 4,0,2.5 xyz")]
    return int(Place(place).nodes(frame)[0])


def _member(frame: Frame, word: str) -> int:
    return _index(word, len(frame.members), "member")


def _axes(word: str) -> dict[str, list[Any]]:
    """The `fixed` and the `along` of a support."""
    if word and not set(word.lower()) - set("xyz"):
        return {"fixed": [axis in word.lower() for axis in "xyz"]}
    with suppress(ValueError):
        along = [float(part) for part in word.split(",")]
        if len(along) == 3 and any(along):
            return {"along": along}
    raise InputError(f"Axes are letters of xyz, or a direction X,Y,Z, not {word[:40]!r}.")


def _supports(frame: Frame, options: argparse.Namespace) -> list[Supports]:
    def held(nodes: Any, **given: list[Any]) -> Supports:
        rows = {"fixed": [False] * 3} | given
        return Supports(nodes, **{key: np.tile(row, (len(nodes), 1)) for key, row in rows.items()})

    def vector(words: list[str]) -> list[float]:
        return _numbers(words, "--spring 4 0 0 5000")

    rows = [(node, _axes(axes)) for node, axes in options.support]
    rows += [(node, {"fixed": [True] * 3, "clamped": [True] * 3}) for node in options.clamp]
    rows += [(node, {"springs": [*vector(rest), 0, 0, 0]}) for node, *rest in options.spring]
    rows += [(node, {"springs": [0, 0, 0, *vector(rest)]}) for node, *rest in options.turn_spring]
    rows += [(node, {"settlements": vector(rest)}) for node, *rest in options.settle]
    found = [held([_node(frame, node)], **given) for node, given in rows]
    return found + [held(np.arange(len(frame.nodes)), **_axes(a)) for a in [options.hold] if a]


def _joints(frame: Frame, options: argparse.Namespace) -> Joints | None:
    if not (options.joints or options.release or options.tension_only or options.roll):
        return frame.joints
    old = frame.joints or default_joints(frame)[0]
    stated = Joints.all(options.joints, len(frame.members)) if options.joints else old
    released, ties, roll = stated.released.copy(), old.tension_only.copy(), old.roll.copy()
    for word, node, kind in options.release:
        member = _member(frame, word)
        ends = np.flatnonzero(frame.members[member] == _node(frame, node))
        if not len(ends):
            first, second = frame.members[member]
            raise InputError(f"Member {member} joins nodes {first} and {second}, not {node[:40]}.")
        released[member, ends[0]] = released_axes(kind)
    ties[[_member(frame, word) for word in options.tension_only]] = True
    for word, angle in options.roll:
        roll[_member(frame, word)] = _numbers([angle], "--roll 7 90")[0]
    return Joints(released, ties, roll)


def frame_for(frame: Frame, options: argparse.Namespace) -> tuple[Frame, list[str]]:
    """With the options' supports, point loads and joints; and notes on them."""
    notes, old = [], frame.external
    if supports := _supports(frame, options):
        frame = replace(frame, supports=Supports.joined([frame.supports, *supports]))
    if options.load:
        nodes = np.array([_node(frame, node) for node, *_ in options.load])
        vectors = np.array([_numbers(rest, "--load 4 0 0 -10") for _, *rest in options.load])
        frame = replace(frame, external=old.with_loads(nodes, vectors))
        if frame.forces is not None and np.isin(nodes, old.nodes[old.own_loads]).all():
            notes.append("The file already has loads on those nodes. These are added to them.")
    joints = _joints(frame, options)
    return frame if joints is frame.joints else replace(frame, joints=joints), notes


def loading_for(
    frame: Frame, extras: Mapping[str, Any], options: argparse.Namespace, up: str
) -> tuple[Loading, list[str]]:
    """The options' area loads, line loads and cases; and notes on them."""
    stored, notes = frame.external.loading, []
    cases = [LoadCase(name, permanent=True) for name in options.permanent]
    for name, node, *rest in options.case_load:
        force: Any = [_numbers(rest, "--case-load crowd 4 0 0 -10")]
        cases.append(LoadCase(name, np.array([_node(frame, node)]), force))
    for name, member, *rest in [
        [GIVEN, *words] for words in options.line_load
    ] + options.case_line_load:
        force = [_numbers(rest, "--line-load 7 0 0 -10")]
        cases.append(LoadCase(name, members=np.array([_member(frame, member)]), lines=force))
    known = {
        case.name
        for case in (*cases, *(stored.cases if stored else ()))
        if len(case.nodes) + len(case.members)
    }
    if unknown := [name for name in options.permanent if name not in known]:
        raise InputError(f"--permanent names {unknown[0]!r}, which has no loads.")
    if stored is not None and {c.name for c in cases[len(options.permanent) :]} & {
        c.name for c in stored.cases
    }:
        notes.append(
            "The file already has line loads or cases like these. These are added to them."
        )
    combinations = tuple(Combination(name, _factors(text)) for name, text in options.combination)
    more = _given(options, "snow", "wind", "width", "permanent_factor", "variable_factor")
    spread = options.area_load, options.plan_load, options.self_weight
    loading = Loading(*spread, cases=tuple(cases), combinations=combinations, up=up, **more)
    if loading.on_roof and (faces := loaded_faces(frame, extras)):
        loading = replace(loading, faces=faces)
    if (
        stored is None
        and any(spread)
        and "displacements" in extras
        and not frame.external.derived.any()
    ):
        notes.append(
            "The file is the result of an analysis, and its loads may already include these. "
            "They are added again."
        )
    return loading, notes


def _factors(text: str) -> dict[str, float]:
    pairs = [part.rpartition("=") for part in text.split(",")]
    example = "--combination c1 given=1,snow=1.5"
    if not all(name.strip() for name, _, _ in pairs):
        raise InputError(f"Write a combination as `{example}`, not {text[:60]!r}.")
    return {name.strip(): _numbers([factor], example)[0] for name, _, factor in pairs}


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def sections_for(
    frame: Frame, extras: Mapping[str, Any], options: argparse.Namespace
) -> Sections | Sizing | None:
    """The options' sections, or how to choose them; or else the file's."""
    stored, size = stored_sections(extras), options.size
    usual = stored.material if stored else MATERIALS["steel"]
    if size in SERIES and usual.is_timber != (size == "timber"):
        usual = MATERIALS["timber" if size == "timber" else "steel"]
    properties = _given(options, "modulus", "strength", "density")
    limits = "safety", "cold_formed", "deflection", "span"
    asked = _given(options, "safety", "span") | (
        {"cold_formed": True} if options.cold_formed else {}
    )
    asked |= {} if options.deflection is None else {"deflection": options.deflection or None}
    shared = {key: getattr(stored, key) for key in limits if stored} | asked
    shared["material"] = replace(MATERIALS.get(options.material, usual), **properties)
    if _given(options, "wall", "breadth") and (size or options.diameter is None):
        raise InputError(
            "--wall goes with --diameter alone, as does --breadth. Sized tubes take --wall-ratio."
        )
    if (options.wall_ratio is not None and size != "tube") or (
        options.step is not None and size not in ("tube", "bar")
    ):
        raise InputError("--wall-ratio goes with `--size tube`, and --step with tube or bar.")
    if (options.most_sections is not None or options.by_role) and not size:
        raise InputError("--most-sections and --by-role go with --size.")
    if size:
        groups = stored_groups(frame, extras, "roles" if options.by_role else "groups")
        if options.by_role and groups is None:
            raise InputError('--by-role needs the "roles" that a grid has. List "groups" instead.')
        shared |= {"wall_ratio": 0.5} if size == "bar" else _given(options, "wall_ratio")
        shared |= {"series": size} if size in SERIES else {}
        shared |= {} if options.step is None else {"step": options.step or None}
        smallest = Sizing.smallest if options.diameter is None else options.diameter
        return Sizing(smallest=smallest, groups=groups, most=options.most_sections, **shared)
    if options.diameter is not None:
        return Sections(options.diameter, options.wall, widths=options.breadth or 0.0, **shared)
    if stored is None and (properties or asked or options.material):
        raise InputError("A material needs sections. Add `--size tube`, or a --diameter.")
    return None if stored is None else replace(stored, **shared)
