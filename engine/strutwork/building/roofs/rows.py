"""A row of plane trusses or arches, with purlins and bracing."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask, norm, unit
from ...errors import InputError
from ...frame import Frame
from ...frame.preparation import default_joints
from ...frame.spans import supported
from ..parts import Roof
from .framing import ROLES, Framing, Levels, area, check_size, long_way
from .wings import truss_lines, wings


@dataclass(frozen=True, eq=False)
class Template:
    """A plane frame. `points`, (n, 2), are a share of the span and a height over the `feet`.

    `top` are the nodes under the purlins, in order, and `rigid` is (m, 2). With `tapers`, a shorter
    frame of the row is also lower.
    """

    points: Floats
    members: Ints
    roles: list[str]
    rigid: Mask
    top: Ints
    feet: tuple[int, int]
    tapers: bool = True
    has_tails: bool = False


def _truss(roof: Roof, span: float, count: int) -> Template:
    """Posts and diagonals between a level lower chord and a pitched, curved or level upper one."""
    shape = roof.shape or ("flat" if roof.rise == 0 else "pitched")
    across = np.linspace(0, 1, count + 1)
    rise = span / 4 if roof.rise is None else roof.rise
    heel = roof.depth or (span / 10 if shape == "flat" else 0.0)
    curves = {"pitched": 1 - np.abs(2 * across - 1), "barrel": 4 * across * (1 - across)}
    heights = heel + rise * curves.get(shape, 0 * across)
    lower: Ints = np.arange(count + 1)
    upper: Ints = lower + count + 1
    points = np.column_stack([np.tile(across, 2), np.append(0 * across, heights)])
    if not heel:
        upper = np.concatenate([[0], upper[:-2], [count]])
        points = np.delete(points, [count + 1, -1], axis=0)
    inner = range(count) if heel else range(1, count - 1)
    # Each diagonal falls towards the middle.
    slants = [
        (upper[i], lower[i + 1]) if 2 * i < count else (upper[i + 1], lower[i]) for i in inner
    ]
    web = [(a, b) for a, b in zip(lower, upper, strict=True) if a != b] + slants
    members = np.array([*pairwise(upper), *pairwise(lower), *web], np.int64)
    roles = ["upper"] * count + ["lower"] * count + ["web"] * len(web)
    rigid = np.zeros(members.shape, bool)
    return Template(points, members, roles, rigid, upper, (0, count), shape != "flat")


def _arch(roof: Roof, span: float, count: int) -> Template:
    """A parabola or two rafters with rigid joints, on two hinges."""
    across, rise = np.linspace(0, 1, count + 1), span / 4 if roof.rise is None else roof.rise
    if roof.shape == "flat":
        raise InputError('An arch cannot be flat. Use the kind "trusses".')
    curve = 1 - np.abs(2 * across - 1) if roof.shape == "pitched" else 4 * across * (1 - across)
    top = np.arange(count + 1)
    members = np.array([*pairwise(top), *[(0, count)] * roof.is_tied], np.int64)
    roles = ["rib"] * count + ["tie"] * roof.is_tied
    rigid = np.repeat(np.arange(len(members))[:, None] < count, 2, axis=1)
    return Template(np.column_stack([across, rise * curve]), members, roles, rigid, top, (0, count))


def _own(roof: Roof, frame: Frame, span: float) -> Template:
    """The user's frame, drawn in XY or in an upright plane, between its outermost supports."""
    nodes = frame.nodes - frame.nodes[:1]
    size = float(np.ptp(nodes, axis=0).max()) if len(frame.members) else 0.0
    flat = nodes[:, :2]
    if size and np.ptp(nodes[:, 2]) > 1e-5 * size:
        way = unit(flat[norm(flat).argmax()])
        if np.abs(flat @ [-way[1], way[0]]).max() > 1e-4 * size:
            raise InputError('The frame to repeat is not plane. Use the kind "frame" for it.')
        flat = np.column_stack([flat @ way, nodes[:, 2]])
    held = np.flatnonzero(supported(frame)) if size else np.zeros(0, np.int64)
    held = held if len(held) else np.unique(frame.external.nodes[~frame.external.is_load])
    if size and len(held) < 2:
        held = np.flatnonzero(flat[:, 1] <= flat[:, 1].min() + 1e-5 * size)
    if len(held) < 2 or np.ptp(flat[held, 0]) <= 1e-3 * size:
        raise InputError("The frame to repeat needs two supports, apart from one another.")
    a, b = int(held[flat[held, 0].argmin()]), int(held[flat[held, 0].argmax()])
    across = (flat[:, 0] - flat[a, 0]) / (flat[b, 0] - flat[a, 0])
    heights = flat[:, 1] - flat[a, 1] - across * (flat[b, 1] - flat[a, 1])
    heights *= span / (flat[b, 0] - flat[a, 0])
    if roof.rise and heights.max() > 1e-6 * span:
        heights *= roof.rise / heights.max()
    (x0, x1), (y0, y1) = across[frame.members].T, heights[frame.members].T
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (across[:, None] - x0) / (x1 - x0)
        over = np.where(np.abs(shares - 0.5) <= 0.5 + 1e-6, y0 + shares * (y1 - y0), -np.inf)
    top = np.flatnonzero(
        np.isfinite(over.max(axis=1)) & (over.max(axis=1) <= heights + 1e-5 * span)
    )
    joints = frame.joints or default_joints(frame)[0]
    members, rigid = frame.members, ~(joints.released[..., 1] & joints.released[..., 2])
    is_funicular = len(members) < 2 * len(nodes) - 3
    if is_funicular and frame.joints is None:
        # It holds its shape under one load only, unless its joints are rigid.
        rigid = np.ones(members.shape, bool)
    roles = ["own"] * len(members)
    if (roof.tie or (is_funicular and roof.is_tied)) and {a, b} not in map(set, members.tolist()):
        members, rigid = np.vstack([members, [a, b]]), np.vstack([rigid, [False, False]])
        roles.append("tie")
    points = np.column_stack([across, heights])
    return Template(points, members, roles, rigid, top[np.argsort(across[top])], (a, b))


def _with_tails(plain: Template, overhang: float, span: float) -> Template:
    """The upper chord runs on past each eave, as a cantilever."""
    points, members = plain.points, plain.members
    rigid: Mask = plain.rigid.copy()
    for end, inner, sign in ((plain.top[0], plain.top[1], -1), (plain.top[-1], plain.top[-2], 1)):
        run, drop = np.abs(points[inner] - points[end]) * [span, 1]
        step = np.array([sign * overhang / span, -overhang * min(drop / run, 0.7)])
        rafters: Mask = np.isin(members, [end, inner]).sum(axis=1) == 2
        rigid |= (members == end) & (rafters if rafters.any() else ~rafters)[:, None]
        members, rigid = np.vstack([members, [end, len(points)]]), np.vstack([rigid, [True, False]])
        points = np.vstack([points, points[end] + step])
    top = np.concatenate([[len(points) - 2], plain.top, [len(points) - 1]])
    roles = [*plain.roles, "upper", "upper"]
    return Template(points, members, roles, rigid, top, plain.feet, plain.tapers, has_tails=True)


def lay_rows(framing: Framing, roof: Roof, ring: Floats, levels: Levels, stiff: bool) -> None:
    """A row over each wing. One that is `stiff` is braced in every bay, to span between columns."""
    framing.along = along = long_way(ring, roof.direction)
    columns = np.array([column.at for column in roof.columns]).reshape(-1, 2)
    rows = [truss_lines(wing, along, roof.spacing, columns) for wing in wings(ring, along)]
    spans = [norm(lines[:, 1] - lines[:, 0]) for lines in rows]
    widest = max(each.max() for each in spans)
    framing.area += area(ring)
    for lines, lengths in zip(rows, spans, strict=True):
        span = float(lengths.max())
        count = 2 * max(int(np.ceil(span / roof.size / 2 - 1e-6)), 1 + (roof.kind == "arches") * 2)
        check_size(8 * count * len(lines))
        # A narrower wing keeps the pitch.
        own = replace(roof, rise=roof.rise and roof.rise * span / widest)
        if roof.frame is not None:
            template = _own(own, roof.frame, span)
        else:
            template = (_arch if roof.kind == "arches" else _truss)(own, span, count)
        if roof.overhang:
            template = _with_tails(template, roof.overhang, span)
            framing.area += roof.overhang * float(norm(np.diff(lines, axis=0)).sum())
        eaves = levels(lines.reshape(-1, 2), along).reshape(-1, 2, 1)
        frames = _stand(framing, template, np.concatenate([lines, eaves], axis=2), span)
        _connect(framing, template, frames, stiff)


def _stand(framing: Framing, template: Template, lines: Floats, span: float) -> Ints:
    """(k, n) the nodes of a frame on each of the (k, 2, 3) lines. One of no span is one node."""
    (across, heights), frames = template.points.T, []
    roles, first = np.array(template.roles), framing.new_group()
    # The frames of a row are alike, and a chord has one section from end to end.
    chords = np.isin(roles, ("upper", "lower", "rib"))
    codes = np.array([ROLES.index(role) for role in template.roles])
    groups = first + np.where(chords, codes, len(ROLES) + np.arange(len(roles)))
    whole = []
    for start, end in lines:
        share = float(norm((end - start)[:2])) / span
        if share < 1e-6:
            frames.append(np.repeat(framing.add_nodes(start), len(across)))
            continue
        within = np.clip(across, 0, 1)
        points = start + np.outer(within + (across - within) / share, end - start)
        points[:, 2] += heights * np.where(template.tapers & (across == within), share, 1)
        frames.append(framing.add_nodes(points))
        whole.append(frames[-1])
    for role in dict.fromkeys(template.roles):
        mine, count = roles == role, len(whole)
        pairs = np.array(whole)[:, template.members[mine]]
        framing.add(
            pairs, role, np.tile(template.rigid[mine], (count, 1)), np.tile(groups[mine], count)
        )
    nodes = np.array(frames)
    framing.feet += np.unique(nodes[:, template.feet]).tolist()
    below = np.union1d(np.setdiff1d(np.arange(len(across)), template.top), template.feet)
    framing.underside += np.unique(nodes[:, below] if len(below) > 2 else nodes).tolist()
    return nodes


def _connect(framing: Framing, template: Template, frames: Ints, stiff: bool) -> None:
    """Purlins on the top nodes, runners between the others, and diagonals."""
    top, points = template.top.tolist(), template.points
    rest = [node for node in np.argsort(points[:, 0]).tolist() if node not in top]
    above = [top[int(np.abs(points[top, 0] - points[node, 0]).argmin())] for node in rest]
    purlins = np.stack([frames[:-1, top], frames[1:, top]], axis=2)
    # Where rafters run on past the eave, its purlin is continuous, and keeps them from twisting.
    rigid = np.isin(np.arange(len(top)), [1, len(top) - 2]) & template.has_tails
    rigid = np.broadcast_to(rigid[:, None], purlins.shape).reshape(-1, 2)
    numbers = framing.add(purlins, "purlin", rigid, framing.new_group()).reshape(-1, len(top))
    whole = [
        bay for bay in range(len(numbers)) if (np.ptp(frames[bay : bay + 2], axis=1) > 0).all()
    ]
    panels, bracing = list(pairwise(top)), []
    soffit = sorted({*rest, *template.feet}, key=lambda node: points[node, 0])
    eaves = [at for at, (a, b) in enumerate(panels) if 0 < points[[a, b], 0].mean() < 1]
    for bay, (near, far) in enumerate(pairwise(frames.tolist())):
        for at, (a, b) in enumerate(panels):
            framing.purlins += [(len(framing.faces), numbers[bay, at + side]) for side in (0, 1)]
            framing.faces.append(list(dict.fromkeys([near[a], far[a], far[b], near[b]])))
        bracing += [(near[node], far[node]) for node in rest]
        if bay not in whole:
            continue
        if 2 * bay >= len(numbers):
            near, far = far, near
        is_braced = stiff or bay in (whole[0], whole[-1])
        for at, (a, b) in enumerate(panels):
            if is_braced or at in (eaves[0], eaves[-1]):
                bracing.append((near[a], far[b]) if 2 * at < len(panels) else (near[b], far[a]))
        if is_braced:
            bracing += [(near[low], far[high]) for low, high in zip(rest, above, strict=True)]
        if stiff:
            bracing += [(near[a], far[b]) for a, b in pairwise(soffit)]
    taken = {frozenset(pair) for pair in purlins.reshape(-1, 2).tolist()}
    single = {frozenset(pair): pair for pair in bracing if frozenset(pair) not in taken}
    framing.add(list(single.values()), "bracing")
