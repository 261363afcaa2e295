"""A frame's structural analysis model: nodes, members, releases and supports."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, sum_by
from ...errors import listed as listed_elements
from .frames import FramePart
from .identity import Identity
from .loads import add_loads
from .members import Profile, member_names
from .project import NEWTONS, Project, flag, measure
from .step import label, listed, text


@dataclass(frozen=True, eq=False)
class Restraints:
    """For the `nodes` that are held: (k, 3, 3) `axes` as rows, and the (k, 6) `stiffness`.

    That is along the axes and then about them, and infinite where it is rigid. IFC gives a support
    one set of axes, so the turns of those that are `skewed` are held only about the nearest.
    """

    nodes: Ints
    axes: Floats
    stiffness: Floats
    skewed: Ints

    @classmethod
    def of(cls, part: FramePart) -> Restraints:
        supports, eye = part.supports, np.eye(3)
        nodes, owners = np.unique(supports.nodes, return_inverse=True)
        rigid = sum_by(owners, 1.0 * np.hstack([supports.fixed, supports.clamped]), len(nodes)) > 0
        springs = sum_by(owners, supports.springs, len(nodes)).reshape(-1, 2, 3, 1) * eye
        held = rigid.reshape(-1, 2, 3, 1) * eye
        slanting: Ints = np.zeros(0, np.int64)
        if supports.along.any():
            slanting, ways, firm = supports.own_axes()
            slanting = np.searchsorted(nodes, slanting)
            held[slanting, 0] = np.einsum("kwi,kw,kwj->kij", ways, 1.0 * firm, ways)
        springs = (eye - held) @ springs @ (eye - held)
        held, springs = (part.turn.T @ each @ part.turn for each in (held, springs))
        # Matrices that share their axes share them with any sum. The moves weigh far the most.
        sums = 2 * held + springs / np.maximum(springs.max(axis=(2, 3), keepdims=True), 1e-300)
        axes = np.tile(eye, (len(nodes), 1, 1))
        if len(slanting):
            moves, turns = sums[slanting, 0], sums[slanting, 1]
            clash = np.abs(moves @ turns - turns @ moves).max(axis=(1, 2)) > 1e-9
            mixed = moves + np.pi / 100 * turns * ~clash[:, None, None]
            own = np.linalg.eigh(mixed)[1].transpose(0, 2, 1)
            own[:, 1] = np.cross(own[:, 2], own[:, 0])
            axes[slanting], slanting = own, slanting[clash]
        shares, sizes = (np.einsum("kai,kpij,kaj->kpa", axes, m, axes) for m in (held, springs))
        sizes[sizes < 1e-12 * sizes.max(axis=2, keepdims=True)] = 0
        stiffness = np.where(shares > 0.5, np.inf, sizes).reshape(-1, 6)
        return cls(nodes, axes.round(12), stiffness, nodes[slanting])

    @property
    def notes(self) -> list[str]:
        if not len(self.skewed):
            return []
        return [
            f"IFC cannot hold the support of {listed_elements('node', self.skewed)} exactly: it "
            "slants, but resists turns about the world's axes. Here those are about its own axes."
        ]


def _condition(project: Project, stiffness: list[float]) -> str:
    kinds = ["LINEARSTIFFNESS"] * 3 + ["ROTATIONALSTIFFNESS"] * 3
    values = [
        measure(kind, NEWTONS * size) if 0 < size < np.inf else flag(size > 0)
        for kind, size in zip(kinds, stiffness, strict=True)
    ]
    return project.shared(f"IFCBOUNDARYNODECONDITION($,{','.join(values)})")


def add_analysis_model(
    project: Project,
    part: FramePart,
    identity: Identity,
    restraints: Restraints,
    sections: list[Profile],
    elements: list[str],
    heading: tuple[str, str],
) -> str:
    """`heading` is its name and its description. Each member is tied to one of the `elements`."""
    key, shared = f"{identity.key} analysis", project.placement(project.base, project.at_rest)
    vertices, nodes = _add_nodes(project, part, identity, restraints, shared)
    kept, joints, members = part.written, part.joints, []
    # An end's releases are the three bits of its code.
    released = joints.released[kept] @ [1, 2, 4]
    releases = {
        code: _condition(project, [np.inf] * 3 + [0 if code & bit else np.inf for bit in (1, 2, 4)])
        for code in np.unique(released).tolist()
    }
    pinned = np.where(joints.released.all(axis=(1, 2)), "PIN_JOINED", "RIGID_JOINED")
    alike: dict[Profile, list[str]] = defaultdict(list)
    for own, name, kind, ends, codes, depth, profile, element in zip(
        identity.members,
        member_names(part),
        np.where(joints.tension_only, "TENSION", pinned)[kept].tolist(),
        part.frame.members[kept].tolist(),
        released.tolist(),
        part.axes[:, 2].tolist(),
        sections,
        elements,
        strict=True,
    ):
        edge = project.add(f"IFCEDGE({vertices[ends[0]]},{vertices[ends[1]]})")
        shape, axis = (
            project.shape(project.view("Reference", "Edge", edge)),
            project.direction(depth),
        )
        attributes = f"{name},$,$,{shared},{shape},.{kind}_MEMBER.,{axis}"
        member = project.rooted("STRUCTURALCURVEMEMBER", f"{own} analysis", attributes)
        for node, code in zip(ends, codes, strict=True):
            attributes = f"{member},{nodes[node]},{releases[code]},$,$,$"
            project.relate("CONNECTSSTRUCTURALMEMBER", own + identity.nodes[node], attributes)
        project.relate("ASSIGNSTOPRODUCT", own, f"({member}),$,{element}")
        alike[profile].append(member)
        members.append(member)
    for profile, some in alike.items():
        if profile.usage:
            project.relate("ASSOCIATESMATERIAL", profile.key, f"{listed(some)},{profile.usage}")
    loads, results = add_loads(project, part, identity, nodes, members)
    groups = ",".join(listed(each) if each else "$" for each in (loads, results))
    attributes = f"{label(heading[0])},{text(heading[1])},$,.LOADING_3D.,$,{groups},{shared}"
    model = project.rooted("STRUCTURALANALYSISMODEL", key, attributes)
    project.group(key, model, [*nodes.values(), *members])
    project.relate("SERVICESBUILDINGS", key, f"{model},({project.building})")
    project.relate("DECLARES", key, f"{project.entity},({model})")
    return model


def _add_nodes(
    project: Project, part: FramePart, identity: Identity, restraints: Restraints, placement: str
) -> tuple[dict[int, str], dict[int, str]]:
    """Their vertices and their connections, by number."""
    held, square = {}, np.eye(3).tolist()
    rows = restraints.nodes.tolist(), restraints.axes.tolist(), restraints.stiffness.tolist()
    for node, axes, stiffness in zip(*rows, strict=True):
        position = "$"
        if axes != square:
            z, x = project.direction(axes[2]), project.direction(axes[0])
            position = project.position((0, 0, 0), z, x)
        held[node] = f"{_condition(project, stiffness)},{position}"
    names, vertices, nodes = part.names("node"), {}, {}
    places = (part.nodes - project.origin).tolist()
    for at in part.joined.tolist():
        vertices[at] = project.add(f"IFCVERTEXPOINT({project.point(places[at])})")
        shape = project.shape(project.view("Reference", "Vertex", vertices[at]))
        name = label(names[at] if names else f"Node {at}")
        attributes = f"'{identity.nodes[at]}',$,{name},$,$,{placement},{shape}"
        nodes[at] = project.add(f"IFCSTRUCTURALPOINTCONNECTION({attributes},{held.get(at, '$,$')})")
    return vertices, nodes
