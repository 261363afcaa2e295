"""From a force diagram to its compression-only form."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..errors import InputError
from ..progress import Steps, finish
from .exact import exact_nodes
from .force import ForceDiagram
from .form import Form
from .goals import Goal
from .iterative import iterative_nodes
from .settings import Settings


def reciprocate(
    force: ForceDiagram,
    *,
    min_length: float | None = None,
    max_length: float | None = None,
    max_angle: float = Settings.max_angle,
    force_scale: float = Settings.force_scale,
    method: str = Settings.method,
    max_steps: int = Settings.max_steps,
    goals: Sequence[Goal] = (),
    progress: Callable[[str], object] | None = None,
) -> Form:
    """The form whose members are perpendicular to the faces of `force`, all in compression.

    It always returns a form: check `solved`, and read `message` if it is not. A member more than
    `max_angle` degrees off is at fault. `method="iterative"` is the paper's Algorithm 1, which
    takes further `goals` on the nodes and runs for at most `max_steps`.
    """
    settings = Settings(min_length, max_length, max_angle, force_scale, method, max_steps)
    return finish(reciprocate_in_steps(force, settings, goals), progress)


def reciprocate_in_steps(
    force: ForceDiagram, settings: Settings, goals: Sequence[Goal] = ()
) -> Steps[Form]:
    """`reciprocate`, for a host that shows progress."""
    if goals and settings.method != "iterative":
        raise InputError('Goals need method="iterative".')
    if not force.member_count:
        return Form(force, force.cell_centres, settings)
    if settings.method == "iterative":
        return Form(force, (yield from iterative_nodes(force, settings, goals)), settings)
    solution = yield from exact_nodes(force, settings)
    return Form(force, solution.nodes, settings, solution.blocked)
