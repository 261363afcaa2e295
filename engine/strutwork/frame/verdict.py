"""Says whether a frame stands; and if not, what governs, where, in which case, and the remedy."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats, Ints, norm
from ..errors import InputError, counted, listed
from ..progress import Steps
from .assessment import Assessment
from .frame import Frame
from .joints import Joints
from .stiffness import Stiffness, members_of
from .structure import Structure, plane_normal
from .study import Check
from .supports import Supports

STANDS, BALANCED, KEPT = "Stands", "In equilibrium", "Carries its own forces"
MECHANISM, UNSTABLE, OVERLOADED, FLEXIBLE = "Mechanism", "Unstable", "Overloaded", "Too flexible"
_MAX_TRIED = 150_000


@dataclass(frozen=True)
class Remedy:
    """What would mend a fault, in `words`; and those of its changes that a program can make.

    It may be to `hold` every node along a unit vector, to make the joints `rigid`, to `clamp` the
    supports, and to `size` the members.
    """

    words: str = ""
    hold: tuple[float, ...] = ()
    rigid: bool = False
    clamp: bool = False
    size: bool = False


LARGER = Remedy("Use larger sections, or have them sized.", size=True)


@dataclass(frozen=True, eq=False)
class Verdict:
    """`heading` is a word or two, and `message` the reason and the remedy, or else what governs.

    Only "Stands" means that every check holds. `use` is the governing check's share of what is
    allowed, and `case` its combination. `members` and `nodes` are where, the worst first.
    `remedy` is the end of the message, as values.
    """

    solved: bool
    heading: str
    message: str = ""
    use: float | None = None
    case: str = ""
    members: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    remedy: Remedy = Remedy()


def _moving(mode: Floats) -> Ints:
    sizes = norm(mode)
    return np.argsort(-sizes.round(6), kind="stable")[: int((sizes > 0.3).sum())]


def _under(case: str) -> str:
    return "the loads as given" if case == "given" else f'"{case}"'


def mechanism(frame: Frame, mode: Floats, count: int | None, remedy: Remedy) -> Verdict:
    """For a frame that can move by the (n, 3) `mode`, in `count` ways."""
    ways = "" if count is None else f" in {counted(count, 'way')}"
    moving = _moving(mode)
    verb = "stretching" if frame.joints is None or not frame.joints.beams.any() else "deforming"
    where = f", most at {listed('node', moving)}" if len(moving) else ""
    message = f"The frame is a mechanism: it can move{ways} without {verb} a member{where}."
    return Verdict(
        False, MECHANISM, f"{message} {remedy.words}".strip(), nodes=moving, remedy=remedy
    )


def slack_remedy(slack: Ints, case: str) -> Remedy:
    return Remedy(
        f"Under {_under(case)}, {listed('member', slack)} would have to push, but can only pull. "
        "Let them take compression, or brace it the other way too."
    )


def mechanism_remedy(structure: Structure, mode: Floats) -> Steps[Remedy]:
    """The least change that is found, by trying it, to stop every mechanism."""
    frame, supports = structure.frame, structure.frame.supports
    if not (structure.held.any() or structure.springs.any()):
        return Remedy("It has no supports: add some.")
    count, normal, ties = len(frame.nodes), plane_normal(frame), structure.joints.tension_only
    rigid = Joints(np.zeros((len(ties), 2, 3), bool), ties, structure.joints.roll)
    feet = np.flatnonzero(structure.held[:, :3].sum(axis=1) > (normal is not None))
    clamps = Supports(feet, np.zeros((len(feet), 3), bool), clamped=np.ones((len(feet), 3), bool))
    holds, hold = Supports(), ""
    if normal is not None and np.abs(mode @ normal).max() > 1e-3:
        holds = Supports.against(np.arange(count), np.tile(normal, (count, 1)))
        axis = (
            "xyz"[normal.argmax()]
            if normal.max() > 1 - 1e-9
            else ",".join(f"{v:.6g}" for v in normal)
        )
        hold = f"hold every node along {axis}"
    changed = (rigid.released != structure.joints.released).any()
    stiffen = "make the joints rigid" if changed else ""
    # A level frame carries its loads across its plane, so holding it that way would hide them.
    loads = frame.external.vectors[frame.external.is_load]
    level = hold and normal is not None and abs(normal @ structure.up) > 0.9
    across = level and not (
        len(loads)
        and normal is not None
        and np.abs(loads @ normal).max() < 1e-6 * np.abs(loads).max()
    )
    trials = [
        ([hold], frame.joints, [holds]),
        ([stiffen], rigid, []),
        ([hold, stiffen], rigid, [holds]),
        ([stiffen or " ", "clamp the supports"], rigid, [clamps]),
        ([hold, stiffen or " ", "clamp the supports"], rigid, [holds, clamps]),
    ]
    trials.sort(key=lambda trial: bool(across) and hold in trial[0])
    for words, joints, more in trials if len(ties) <= _MAX_TRIED else ():
        if not all(words):
            continue
        yield ""
        trial = replace(frame, joints=joints, supports=Supports.joined([supports, *more]))
        if (yield from _is_firm(trial, structure)):
            text = " and ".join(word for word in words if word.strip())
            changes = Remedy(rigid=stiffen in words, clamp=clamps in more)
            if normal is not None and words[0] == hold:
                text = f"It is flat: for a plane {'frame' if words[1:] else 'truss'}, {text}."
                return replace(changes, words=text, hold=tuple(normal.round(12).tolist()))
            return replace(changes, words=f"{text[0].upper()}{text[1:]}, or add bracing.")
    if len(ties) > _MAX_TRIED:
        return Remedy("Add bracing, supports or a second layer.")
    loose = np.bincount(frame.members.ravel(), None, count) == 0
    if (loose & ~structure.held[:, :3].all(axis=1)).any():
        return Remedy(f"Remove {listed('node', np.flatnonzero(loose))}, which no member reaches.")
    return Remedy("Rigid joints would not stop it: add supports, or join its parts.")


def _is_firm(frame: Frame, like: Structure) -> Steps[bool]:
    try:
        structure = Structure(frame, like.up)
    except InputError:
        return False
    structure.slack = like.slack
    stiffness = Stiffness(structure, members_of(structure, None))
    _ = stiffness.solve
    yield ""
    return stiffness.mechanism() is None


def overloaded(use: Floats, why: str, case: str, remedy: Remedy) -> Verdict | None:
    """If any of the (m,) uses is over 1. `why` and `case` are what governs the worst member."""
    over = np.flatnonzero(use > 1 + 1e-8)
    if not len(over):
        return None
    over = over[np.argsort(-use[over], kind="stable")]
    message = (
        f"Overloaded, by up to {use.max():.3g} times what is allowed: {listed('member', over)}. "
        f"The worst fails by {why}, under {_under(case)}. {remedy.words}"
    )
    return Verdict(False, OVERLOADED, message, float(use.max()), case, over, remedy=remedy)


def judge(assessment: Assessment, frame: Frame, was_sized: bool) -> Verdict:
    """The verdict on a frame that is no mechanism."""
    use, deflection, stability = assessment.utilization, assessment.deflection, assessment.stability
    worst = int(use.argmax())
    why, case = assessment.reason(worst)
    remedy = LARGER
    if was_sized:
        words = "No section of this kind will do. Use another, more supports or a deeper shape."
        remedy = Remedy(words)
    if not assessment.weakest.stable:
        if frame.joints is None or not frame.joints.beams.any():
            words = "Make the joints rigid and have it sized, or give it a second layer."
            words = "Heavier sections do not help. " * was_sized + words
            remedy = Remedy(words, rigid=True, size=not was_sized)
        return _unstable(assessment.weakest, assessment, frame, remedy)
    if (verdict := overloaded(use, why, case, remedy)) is not None:
        return verdict
    where = f"member {deflection.member}" if deflection.node is None else f"node {deflection.node}"
    sag = f"{1000 * deflection.size:.3g} mm at {where}, under {_under(deflection.case)}"
    members = np.array([deflection.member])
    nodes = np.array([deflection.node] * (deflection.node is not None), np.int64)
    if deflection.use > 1 + 1e-8:
        gain = np.ceil(10.2 * deflection.use) / 10
        if not was_sized:
            remedy = Remedy(f"Use sections {gain:g} times as stiff, or have them sized.", size=True)
        message = f"It deflects by {sag}. The limit is {1000 * deflection.limit:.3g} mm."
        message += f" {remedy.words}"
        return Verdict(
            False, FLEXIBLE, message, deflection.use, deflection.case, members, nodes, remedy
        )
    margin = (
        "" if stability is None else f" It would buckle at {stability.factor:.3g} times the loads."
    )
    if deflection.use > use[worst]:
        message = f"Deflection governs, at {deflection.use:.0%}: {sag}.{margin}"
        return Verdict(True, STANDS, message, deflection.use, deflection.case, members, nodes)
    message = (
        f"Member {worst} is used most, to {use[worst]:.0%}, by {why} under {_under(case)}.{margin}"
    )
    return Verdict(True, STANDS, message, float(use[worst]), case, np.array([worst]))


def _unstable(check: Check, assessment: Assessment, frame: Frame, remedy: Remedy) -> Verdict:
    stability, name, modes = assessment.stability, check.combination.name, check.failure
    nodes: Ints = np.zeros(0, np.int64)
    members = nodes
    if modes is not None and modes.is_local:
        members = np.array([modes.member])
    elif modes is not None and len(modes.factors):
        shape = modes.shapes[:, :3, 0]
        nodes = _moving(shape / (norm(shape).max() or 1.0))
        if not len(nodes):
            members = norm(modes.shapes[:, 3:, 0])[frame.members].sum(axis=1).argmax()[None]
    where = (
        listed("node", nodes[:1])
        if len(nodes)
        else listed("member", members)
        if len(members)
        else ""
    )
    if stability is not None and stability.factor < 1:
        first = f"The frame loses stability at {stability.factor:.3g} of {_under(stability.case)}"
    else:
        first = (
            f"With its imperfections, the frame gives way at {check.reached:.0%} of {_under(name)} "
            "with the safety factors"
        )
    message = first + f", most at {where}" * bool(where) + f". {remedy.words}"
    return Verdict(False, UNSTABLE, message, check.overload, name, members, nodes, remedy)
