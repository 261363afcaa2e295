"""A frame's load cases, their combinations, and the reactions to them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...frame.load_cases import CLADDING, SNOW, WEIGHT
from ...frame.loading import GIVEN
from .frames import Case, FramePart
from .identity import Identity
from .project import NEWTONS, Project, distinct
from .step import Family, label, real, reals

#: By the first word of a ready case's name.
_SOURCES = {WEIGHT: "DEAD_LOAD_G", CLADDING: "DEAD_LOAD_G", SNOW: "SNOW_S", "wind": "WIND_W"}
#: Each kind of activity: its entity, its load's, and the attributes that end each of them.
_FORCE = "POINTACTION", "SINGLEFORCE", ",$", ""
_LINE = "LINEARACTION", "LINEARFORCE", ",$,.TRUE_LENGTH.,.CONST.", ",$,$,$"
_SETTLEMENT = "POINTACTION", "SINGLEDISPLACEMENT", ",$", ",$,$,$"
_REACTION = "POINTREACTION", "SINGLEFORCE", "", ""


def add_loads(
    project: Project, part: FramePart, identity: Identity, nodes: dict[int, str], members: list[str]
) -> tuple[list[str], list[str]]:
    """The groups that load the model, and the groups of its results."""

    on_nodes, on_members, add = Family(identity.nodes), Family(identity.members), project.add

    def activities(key: str, kind: tuple[str, ...], rows: Floats) -> Iterator[str]:
        items, family = (members, on_members) if kind is _LINE else (nodes, on_nodes)
        activity, load, tail, unset = kind
        acting = np.flatnonzero(rows.any(axis=1))
        acting = acting if kind is _LINE else np.intersect1d(acting, part.joined)
        turned = (rows[acting].reshape(-1, 3) @ part.turn).reshape(-1, rows.shape[1])
        ids = (family.ids(f"{role} {load} {key}", acting) for role in ("activity", "link"))
        for at, row, own, link in zip(acting.tolist(), turned.tolist(), *ids, strict=True):
            value = project.shared(f"IFCSTRUCTURALLOAD{load}($,{reals(row)}{unset})")
            entity = add(
                f"IFCSTRUCTURAL{activity}('{own}',$,$,$,$,$,$,{value},.GLOBAL_COORDS.{tail})"
            )
            add(f"IFCRELCONNECTSSTRUCTURALACTIVITY('{link}',$,$,$,{items[at]},{entity})")
            yield entity

    results: list[str] = []

    def add_results(key: str, name: str, group: str, reactions: Floats | None) -> None:
        if reactions is not None and reactions.any():
            key, linear = f"{key} results", ".F." if part.joints.tension_only.any() else ".T."
            attributes = f"{label(name)},$,$,.FIRST_ORDER_THEORY.,{group},{linear}"
            results.append(project.rooted("STRUCTURALRESULTGROUP", key, attributes))
            sizes = np.abs(reactions)
            clean = NEWTONS * reactions * (sizes > 1e-11 * sizes.max())
            project.group(key, results[-1], [*activities(key, _REACTION, clean)])

    cases = {}
    for case in part.cases:
        key = f"{identity.key} case {case.name}"
        actions = [
            *activities(key, _FORCE, NEWTONS * case.nodal),
            *activities(key, _LINE, NEWTONS * case.lines[part.written]),
            *activities(key, _SETTLEMENT, case.settlements),
        ]
        if actions or case.weighs or case.name != GIVEN:
            cases[case.name] = project.rooted("STRUCTURALLOADCASE", key, _described(case))
            project.group(key, cases[case.name], actions)
            add_results(key, case.name, cases[case.name], part.reactions(None))
    combinations = []
    names = distinct(combination.name for combination in part.combinations)
    for name, combination in zip(names, part.combinations, strict=True):
        key = f"{identity.key} combination {name}"
        if factors := {k: factor for k, factor in combination.factors.items() if k in cases}:
            kind = ".LOAD_COMBINATION.,.NOTDEFINED.,.NOTDEFINED.,1.,$"
            group = project.rooted(
                "STRUCTURALLOADGROUP", key, f"{label(combination.name)},$,$,{kind}"
            )
            for each, factor in factors.items():
                attributes = f"({cases[each]}),$,{group},{real(factor)}"
                project.relate("ASSIGNSTOGROUPBYFACTOR", f"{key}\n\n{each}", attributes)
            add_results(key, combination.name, group, part.reactions(combination))
            combinations.append(group)
    # The model lists only the top of the tree: combinations, and the cases that are in none.
    combined = {name for combination in part.combinations for name in combination.factors}
    return combinations + [case for name, case in cases.items() if name not in combined], results


def _described(case: Case) -> str:
    kind = "PERMANENT_G" if case.permanent else "VARIABLE_Q"
    source = _SOURCES.get(case.name.split()[0], "NOTDEFINED")
    weight = "(0.,0.,-1.)" if case.weighs else "(0.,0.,0.)"
    return f"{label(case.name)},$,$,.LOAD_CASE.,.{kind}.,.{source}.,1.,$,{weight}"
