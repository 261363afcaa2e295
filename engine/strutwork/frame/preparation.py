"""Gets a frame ready for analysis, and notes what a reader of the result must know."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, norm
from ..errors import InputError, counted, listed
from .frame import External, Frame
from .joints import Joints, spliced
from .load_cases import LoadCases
from .loading import Loading
from .response import Response
from .sections import Sections
from .sizing import Sizing
from .spans import Spans, supported
from .structure import Structure, check_geometry
from .supports import Supports

CAUTION = "For early design only: this is not a code check."
#: How the note on a frame that is held in its plane starts.
BRACED = "The sizes assume that something braces every node"


@dataclass(frozen=True, eq=False)
class Prepared:
    """The input with each member once; `kept` are those members' numbers in the input."""

    frame: Frame
    loading: Loading
    sections: Sections | Sizing | None
    kept: Ints
    notes: list[str]


def prepare(frame: Frame, loading: Loading | None, sections: Sections | Sizing | None) -> Prepared:
    """Merge members that are given twice, splice divided ones, and add the frame's own loading."""
    check_geometry(frame)
    notes, stored, loading = [], frame.external.loading, loading or Loading()
    if (
        stored is not None
        and stored.self_weight
        and sections is None
        and frame.external.derived.any()
    ):
        # Without sections the weight cannot be derived again, so the loads stay as they are.
        frame, stored = replace(frame, external=replace(frame.external, loading=None)), None
    if stored is not None:
        names = {"area": "area load", "plan": "plan load", "snow": "snow", "wind": "wind"}
        names["self_weight"] = "self-weight"
        both = [
            word for key, word in names.items() if getattr(loading, key) and getattr(stored, key)
        ]
        if both:
            notes.append(
                f"The frame already carried its {' and '.join(both)}, from an earlier analysis. "
                "The new values replace the old, so that no load counts twice."
            )
        loading = loading.over(stored)
    if isinstance(sections, Sections):
        sections.each(sections.areas, frame)
    first, second = frame.members.T
    keys = np.minimum(first, second) * len(frame.nodes) + np.maximum(first, second)
    kept: Ints = np.arange(len(keys))
    if (np.diff(np.sort(keys)) == 0).any():
        _, firsts, copies = np.unique(keys, return_index=True, return_inverse=True)
        kept = np.sort(firsts)
        frame, loading, sections = _merged(frame, loading, sections, kept, firsts[copies])
        twice = np.setdiff1d(np.arange(len(keys)), kept)
        notes.append(
            f"Left out as given twice: {listed('member', twice)}. Later members are renumbered."
        )
    old = frame.external
    if not len(frame.supports.nodes) and not old.is_load.all():
        feet = np.unique(old.nodes[~old.is_load])
        frame = replace(frame, supports=Supports(feet, np.ones((len(feet), 3), bool)))
        notes.append(f"It has no supports, so its {counted(len(feet), 'reaction')} became pins.")
    if frame.joints is None and (np.bincount(frame.members.ravel()) == 2).any():
        joints, nodes = default_joints(frame)
        if len(nodes):
            frame = replace(frame, joints=joints)
            notes.append(
                f"Members run on through {counted(len(nodes), 'node')} that only divide them. "
                "Give pinned joints to make those pins too."
            )
    return Prepared(frame, loading, sections, kept, notes)


def default_joints(frame: Frame) -> tuple[Joints, Ints]:
    """For a frame that states none: pins, but at the nodes that only divide a member; and those."""
    external, stops = frame.external, supported(frame)
    stops[external.nodes[external.own_loads & external.vectors.any(axis=1)]] = True
    return spliced(frame, stops)


def _merged(
    frame: Frame, loading: Loading, sections: Sections | Sizing | None, kept: Ints, twins: Ints
) -> tuple[Frame, Loading, Sections | Sizing | None]:
    numbers = np.searchsorted(kept, twins)
    if any(((c.members < 0) | (c.members >= len(numbers))).any() for c in loading.cases):
        raise InputError(
            f"A line load names a member that is not among the frame's {len(numbers):,}."
        )
    cases = tuple(replace(case, members=numbers[case.members]) for case in loading.cases)
    if isinstance(sections, Sections):
        sections = sections.take(kept)
    elif sections is not None and np.asarray(sections.groups).shape == numbers.shape:
        sections = replace(sections, groups=np.asarray(sections.groups)[kept])
    joints: Joints | None = None if frame.joints is None else frame.joints.take(kept)
    single = Frame(
        frame.nodes, frame.members[kept], None, frame.external, frame.supports, {}, joints
    )
    return single, replace(loading, cases=cases), sections


def with_reactions(frame: Frame) -> Frame:
    """A frame that has forces, with the reactions that its supports must give, if it has none."""
    if not frame.external.is_load.all() or not len(frame.supports.nodes):
        return frame
    structure, old = Structure(frame, np.eye(3)[2]), frame.external
    reactions = structure.held_part(0.0 - frame.imbalance[..., None])[..., 0]
    held = np.flatnonzero(reactions.any(axis=1))
    more = old.with_loads(held, reactions[held])
    is_load = np.arange(len(more.nodes)) < len(old.nodes)
    return replace(frame, external=replace(more, is_load=is_load))


def external_forces(cases: LoadCases, response: Response, solved: bool) -> External:
    """The frame's own loads, those that derive from its loading, and if `solved`, the reactions."""
    structure = cases.structure
    own, moments = cases.own_loads[:, :3], cases.own_loads[:, 3:]
    loading = None if cases.loading.is_empty else cases.loading
    derived = np.zeros(own.shape) if loading is None else response.loads - own
    derived[np.abs(derived) <= 4e-16 * np.abs(own)] = 0
    held = (structure.held | (structure.springs > 0)).any(axis=1) & solved
    parts = [
        np.flatnonzero(each) for each in (cases.own_loads.any(axis=1), derived.any(axis=1), held)
    ]
    kinds = np.repeat(np.arange(3), [len(part) for part in parts])
    vectors = own[parts[0]], derived[parts[1]], response.reactions[parts[2], :3]
    turning = moments[parts[0]], np.zeros((len(parts[1]), 3)), response.reactions[parts[2], 3:]
    return External(
        np.concatenate(parts),
        np.vstack(vectors),
        kinds < 2,
        np.vstack(turning),
        kinds == 1,
        loading,
    )


def assumptions(cases: LoadCases, spans: Spans, response: Response, sized: bool) -> list[str]:
    """What the loads and the supports take for granted."""
    structure, roof, notes = cases.structure, cases.roof, []
    if roof is not None and roof.across is not None:
        notes.append(f"This plane frame carries a strip of roof {cases.loading.width:g} m wide.")
    elif roof is not None and not cases.loading.faces:
        covered = float(np.abs(roof.areas @ structure.up).sum())
        notes.append(f"The area loads act on the top of the frame: {covered:,.4g} m² in plan.")
    if structure.width == 3 and structure.held[:, 3:].any():
        notes.append("A clamp is only a pin where the members are pinned. Make the joints rigid.")
    ways = structure.held_part(np.broadcast_to(np.eye(3), (len(structure.held), 3, 3))).mean(axis=0)
    shares, axes = np.linalg.eigh(ways)
    holds = axes[:, shares > 1 - 1e-9]
    if not 0 < holds.shape[1] < 3 or spans.supported.all() or len(structure.first) == 1:
        return notes
    words = " and ".join("xyz"[axis] for axis in np.flatnonzero(np.diag(ways) > 1 - 1e-9))
    words = words or "one direction"
    taken = float(norm(response.reactions[~spans.supported, :3] @ holds).sum())
    if taken > 1e-4 * norm(response.loads).sum():
        hint = " If y is up in it, say so: `--up y`." * (words == "z" == cases.loading.up)
        notes.append(
            f"Every node is held along {words}, and those holds carry {taken:,.4g} kN in all. "
            f"The forces and sizes assume that something real does that.{hint}"
        )
    elif sized:
        notes.append(
            f"{BRACED} along {words}, or it may buckle or tip that way: that is not checked."
        )
    return notes


def doubtful_units(frame: Frame, loading: Loading, sections: Sections) -> list[str]:
    """Warnings for numbers that no building has in metres and kilonewtons."""
    size, material = float(np.ptp(frame.nodes, axis=0).max()), sections.material
    deepest: Floats | float = np.max(np.maximum(sections.diameters, sections.widths))
    spread = max(abs(loading.area), abs(loading.plan), loading.snow, loading.wind)
    doubts = {
        f"the frame is {size:,.4g} m across": not 0.05 <= size <= 1000,
        f"a section is {deepest:,.4g} m deep": deepest > min(5.0, size / 2) or deepest < 0.001,
        f"an area load is {spread:,.4g} kN/m²": spread > 60,
        f"the modulus is {material.modulus:,.6g} MPa": not 500 <= material.modulus <= 1.5e6,
        f"the strength is {material.strength:,.6g} MPa": not 1 <= material.strength <= 6000,
        f"the density is {material.density:,.4g} kg/m³": not 100 <= material.density <= 25_000,
    }
    found = [words for words, doubtful in doubts.items() if doubtful]
    if not found:
        return []
    return [f"Check the units: {', and '.join(found)}. Lengths are in metres, and forces in kN."]
