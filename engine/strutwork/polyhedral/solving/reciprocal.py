"""From a force diagram to its form."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...arrays import Floats, norm
from ...errors import InputError
from ...progress import Steps, finish
from ..cells.force import ForceDiagram
from ..settings import Settings
from .exact import exact_nodes
from .form import Form
from .goal_search import goal_misses, nodes_meeting_goals
from .goals import Goal, check_goals
from .iterative import iterative_nodes
from .planarization import Change, adjusted_force_diagram, planarized
from .tension import choose_signs


def reciprocate(
    force: ForceDiagram,
    *,
    min_length: float | None = None,
    max_length: float | None = None,
    max_angle: float = Settings.max_angle,
    force_scale: float = Settings.force_scale,
    method: str = Settings.method,
    max_steps: int = Settings.max_steps,
    planarize: bool = False,
    adjust_force: float = 0.0,
    minimize: str | None = None,
    allow_tension: bool = False,
    total_load: float | None = None,
    goals: Sequence[Goal] = (),
    progress: Callable[[str], object] | None = None,
) -> Form:
    """The form whose members are perpendicular to the faces of `force`, all in compression.

    It always returns a form: check `solved`, and read `message` if it is not. A member more than
    `max_angle` degrees off is at fault. `goals` act on the nodes, in place of those of the
    diagram's brief. With `planarize` or `adjust_force`, the form's `force` may be another diagram,
    and its `change` says how.
    """
    settings = Settings(
        *(min_length, max_length, max_angle, force_scale, method, max_steps),
        *(planarize, adjust_force, minimize, allow_tension, total_load),
    )
    return finish(reciprocate_in_steps(force, settings, goals), progress)


def reciprocate_in_steps(
    force: ForceDiagram, settings: Settings, goals: Sequence[Goal] = (), near: Floats | None = None
) -> Steps[Form]:
    """`reciprocate`, for a host that shows progress. Goals permitting, its middle is `near`."""
    goals = goals or force.goals
    check_goals(goals, force.cell_centres)
    given = force = force.signed(None)
    if settings.planarize:
        force = yield from planarized(force)
    form = yield from _solve(force, settings, goals, near)
    if settings.allow_tension and len(form.askew):
        signs = yield from choose_signs(force)
        mixed = yield from _solve(force.signed(signs), settings, goals, near)
        form = form if len(mixed.askew) else mixed
    if settings.adjust_force and force.member_count and not form.solved:
        reshaped = yield from adjusted_force_diagram(form.force, form.nodes, settings, goals)
        other = yield from _solve(reshaped, settings, goals, near)
        form = other if other.solved and (reshaped.volumes > 0).all() else form
    if form.force.polygons is not given.polygons:
        form = replace(form, change=Change.between(given, form.force, bool(settings.total_load)))
    return with_total_load(form)


def with_total_load(form: Form) -> Form:
    """The form with the force scale that gives the total load of its settings, if they have one."""
    force, total = form.force, form.settings.total_load
    if not total:
        return form
    area = float(norm(force.polygons.vector_areas[force.member_count :][force.loads].sum(axis=0)))
    if area <= 1e-9 * force.polygons.areas.max():
        raise InputError(
            "The diagram has no loads to scale, or they cancel. Mark some outer faces as loads."
        )
    return replace(form, settings=replace(form.settings, force_scale=total / area))


def _solve(
    force: ForceDiagram, settings: Settings, goals: Sequence[Goal], near: Floats | None
) -> Steps[Form]:
    def placed(nodes: Floats) -> Floats:
        return nodes if near is None else nodes - nodes.mean(axis=0) + near

    if not force.member_count:
        form = Form(force, placed(force.cell_centres), settings)
    elif settings.method == "iterative":
        start = placed(force.cell_centres) if goals else None
        form = Form(force, (yield from iterative_nodes(force, settings, goals, start)), settings)
    else:
        solution = yield from exact_nodes(force, settings)
        form = Form(force, placed(solution.nodes), settings, solution.blocked)
        if (goals or settings.minimize) and not len(form.faults):
            form = replace(
                form, nodes=(yield from nodes_meeting_goals(force, settings, goals, form.nodes))
            )
    return replace(form, misses=goal_misses(force, settings, goals, form.nodes)) if goals else form
