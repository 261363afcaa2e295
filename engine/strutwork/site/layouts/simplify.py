"""From the least truss on a grid to one that is clean enough to build."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Mask, norm
from ...progress import Steps
from .geometry import Search
from .joints import crossings, divided, halved, straightened
from .space import Space
from .trial import Costs, Trial

#: A member is hair-thin below this share of the largest area, unless a small load needs it.
THIN = 0.02
#: A member is too short to build below this share of the nodes' spacing, or 1/40 of the space.
SHORT = 0.35
#: The prices of a member that are tried, as shares of the volume per member.
_PRICES = 2e-3 * 2.5 ** np.arange(8)
#: The share of extra material that may be spent on being rid of thin and short members.
_CLEANING = 0.03
#: A truss with fewer members than this is tried with more.
_FEW = 60
#: One with more is first thinned out with its nodes in place, which is quicker and surer.
_MANY = 150


def _shortest(space: Space) -> float:
    return min(SHORT * space.size, 0.025)


def thin_area(trial: Trial, costs: Costs) -> float:
    loads = norm(trial.loads * ~trial.fixed)
    least = float(loads[loads > 0].min(initial=np.inf)) * min(costs[0], costs[1] or costs[0])
    return min(THIN * float(trial.areas(costs).max(initial=0.0)), 0.1 * least)


def flawed(trial: Trial, space: Space, costs: Costs) -> Mask:
    """(m,) the members that are hair-thin, or too short though an end is free to move."""
    short = (trial.lengths < _shortest(space)) & ~trial.pinned[trial.members].all(axis=1)
    return short | (trial.areas(costs) < thin_area(trial, costs))


def simplified(plain: Search, trial: Trial, share: float) -> Steps[tuple[Trial, float]]:
    """The simplest clean truss found within `share` of the least volume, and that least volume.

    The same rising prices are tried whatever the share, so more of it never gives more joints.
    """
    space, costs, even = plain.space, plain.costs, trial
    for mirror in plain.mirrors:
        even = mirror.averaged(even, mirror.twins(even.nodes, 1e-9))
    if even.imbalance > 1e-6:
        plain, even = replace(plain, mirrors=()), trial
    trial = straightened(divided(even))
    trial = plain.balanced(trial) or trial
    trial = yield from plain.descend(
        trial, "Moving the nodes", 2 if len(trial.members) > _MANY else 6
    )
    trial = yield from plain.merged(trial, 0.5 * space.size, 1e-5, "Merging joints")
    for _ in range(3):
        if len(trial.members) * len(trial.loads) ** 2 > _FEW:
            break
        # A coarse grid leaves room for more joints than it has nodes for.
        finer = halved(trial, np.flatnonzero(trial.lengths > 0.7 * space.size))
        finer = yield from replace(plain, hops=3).descend(finer, "Trying more joints", 3, 0.03)
        finer = yield from plain.descend(finer, "Trying more joints", 8)
        if finer.volume(costs) > (1 - 3e-4) * trial.volume(costs):
            break
        trial = straightened(finer)
    found = [(yield from _finished(plain, trial))]
    for stage, price in enumerate(_PRICES):
        least = min(each.volume(costs) for each in found)
        words = f"Simplifying: {len(found[-1].nodes):,} joints"
        thin = 0.5 * thin_area(trial, costs)
        search = replace(plain, price=price * least / max(len(trial.members), 30), thin=thin)
        count = len(trial.members)
        if count > _MANY:
            trial = yield from search.descend(trial, words, 3, 0.0)
        trial = yield from search.descend(trial, words, 3 if len(trial.members) > _MANY else 6)
        trial = yield from search.merged(trial, (0.5 + 0.5 * stage) * space.size, 0, words)
        if len(trial.members) == count:
            continue
        found.append((yield from _finished(search, trial)))
        is_clean = any(not flawed(each, space, costs).any() for each in found)
        if found[-1].volume(costs) > least * (1 + (share if is_clean else max(share, _CLEANING))):
            break
    least = min(each.volume(costs) for each in found)

    def rank(each: Trial) -> tuple[float, ...]:
        extra, flaws = each.volume(costs) / least - 1, int(flawed(each, space, costs).sum())
        if extra > max(share, _CLEANING):
            return (np.inf,)
        return flaws, max(extra - share, 0), len(each.nodes), len(each.members), extra

    best = min(found, key=rank)
    # What the prices have left is taken out by force.
    for _ in range(4):
        flaws = np.flatnonzero(flawed(best, space, costs))
        if not 0 < len(flaws) <= 8:
            break
        for member in flaws[np.argsort(best.lengths[flaws])][:3]:
            if (other := plain.without(best, int(member))) is not None:
                found.append((yield from _finished(plain, other)))
        least = min(each.volume(costs) for each in found)
        if best is (best := min(found, key=rank)):
            break
    return best, least


def _finished(search: Search, trial: Trial) -> Steps[Trial]:
    """With joints where members cross, at its least volume, and rid of flaws if that is easy."""
    space, costs, words = search.space, search.costs, "Finishing the joints"
    search = replace(search, price=0.0, hops=1)
    if len(crossings(trial)) > max(len(trial.members), 40):
        return divided(trial, at_crossings=True)
    for _ in range(2):
        trial = divided(trial, at_crossings=True)
        trial = yield from search.descend(trial, words, 5)
        trial = yield from search.merged(trial, _shortest(space), 1e-3, words)
        kept = trial.areas(costs) >= thin_area(trial, costs)
        if not kept.all():
            lean = trial.joined(trial.members[kept], trial.forces[:, kept])
            found = search.balanced(lean)
            if found is not None and not search.strays(found).any():
                trial = found if found.volume(costs) < 1.01 * trial.volume(costs) else trial
        trial = straightened(divided(trial, at_crossings=True))
        if not flawed(trial, space, costs).any():
            break
    return search.balanced(trial, np.ones(len(trial.nodes), bool)) or trial
