"""The same frame in OpenSeesPy, as an independent check and as the benchmark's peer."""

import os
from itertools import pairwise

import numpy as np


def opensees():
    import openseespy.opensees as ops

    ops.logFile(os.devnull, "-noEcho")
    return ops


def build(frame, sections, loads, lines=None, pieces=0):
    """Under (n, 3) `loads` on the nodes, and (m, 3) `lines` along the beams.

    With `pieces` it is corotational, and each beam is divided into so many.
    """
    ops, count, supports = opensees(), len(frame.nodes), frame.supports
    joints, material, shape = frame.joints, sections.material, sections.shape
    beams = np.zeros(len(frame.members), bool) if joints is None else joints.beams
    width, modulus = 6 if beams.any() else 3, 1000.0 * material.modulus
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", width)
    for tag, place in enumerate(frame.nodes.tolist(), 1):
        ops.node(tag, *place)
    held = np.zeros((count, 6), bool)
    np.logical_or.at(held, supports.nodes, np.hstack([supports.fixed, supports.clamped]))
    held[~np.isin(np.arange(count), frame.members[beams]), 3:] = True
    settled = np.zeros((count, 6))
    np.add.at(settled[:, :3], supports.nodes, supports.settlements)
    for node in np.flatnonzero(held[:, :width].any(axis=1)).tolist():
        ops.fix(node + 1, *(held & (settled == 0))[node, :width].astype(int).tolist())
    ops.uniaxialMaterial("Elastic", 1, modulus)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, axis in np.argwhere(settled * held).tolist():
        ops.sp(node + 1, axis + 1, settled[node, axis])
    for node in np.flatnonzero(loads.any(axis=1)).tolist():
        ops.load(node + 1, *loads[node].tolist(), *[0.0] * (width - 3))
    spare = iter(range(max(count, len(beams)) + 1, 10**9))
    for row, axis in np.argwhere(supports.springs[:, :width]).tolist():
        tag, node = next(spare), int(supports.nodes[row])
        ops.node(tag, *frame.nodes[node].tolist())
        ops.fix(tag, *[1] * width)
        ops.uniaxialMaterial("Elastic", tag, float(supports.springs[row, axis]))
        ops.element("zeroLength", tag, tag, node + 1, "-mat", tag, "-dir", axis + 1)
    sizes = shape.area, shape.torsion, shape.inertia[..., 1], shape.inertia[..., 0]
    sizes = np.column_stack(np.broadcast_arrays(*sizes, frame.lengths)[:4]).tolist()
    for member, (a, b) in enumerate(frame.members.tolist()):
        area, torsion, strong, weak = sizes[member]
        if not beams[member]:
            ops.element("corotTruss" if pieces else "Truss", member + 1, a + 1, b + 1, area, 1)
            continue
        axes, free = own_axes(frame, member), joints.released[member]
        ops.geomTransf("Corotational" if pieces else "Linear", member + 1, *axes[2].tolist())
        tags = [a + 1, *(next(spare) for _ in range(pieces - 1)), b + 1]
        for tag, place in zip(
            tags[1:-1], np.linspace(*frame.nodes[[a, b]], len(tags))[1:], strict=False
        ):
            ops.node(tag, *place.tolist())
        stiff = area, modulus, 1000.0 * material.shear_modulus, torsion * joints.twists[member]
        for piece, ends in enumerate(pairwise(tags)):
            y, z = ([piece == 0, 2 * (piece == len(tags) - 2)] @ (1 * free))[1:].tolist()
            tag, hinges = ends[0] if piece else member + 1, ("-releasey", y, "-releasez", z)
            ops.element(
                "elasticBeamColumn",
                tag,
                *ends,
                *map(float, stiff),
                strong,
                weak,
                member + 1,
                *hinges,
            )
            if lines is not None and lines[member].any() and not pieces:
                x, y, z = (axes @ lines[member]).tolist()
                ops.eleLoad("-ele", tag, "-type", "-beamUniform", y, z, x)
        # Corotational beams take no line loads, so their nodes do.
        for tag in tags if pieces and lines is not None else ():
            share = frame.lengths[member] / pieces / (2 if tag <= count else 1)
            ops.load(tag, *(share * lines[member]).tolist(), 0.0, 0.0, 0.0)
    ops.constraints("Transformation" if settled.any() else "Plain")
    return ops


def own_axes(frame, member):
    """As the manual says: the depth is as near to up as it can be, and then rolled."""
    x = frame.spans[member] / frame.lengths[member]
    z = np.eye(3)[2] - x[2] * x if abs(x[2]) < 1 - 1e-8 else np.eye(3)[0]
    z, angle = z / np.linalg.norm(z), np.radians(frame.joints.roll[member])
    z = np.cos(angle) * z + np.sin(angle) * np.cross(x, z)
    return np.array([x, np.cross(z, x), z])


def prepare_linear(ops, system="FullGeneral", numberer="Plain"):
    ops.numberer(numberer)
    ops.system(system)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")


def forces(ops, frame):
    return np.array([ops.basicForce(tag + 1)[0] for tag in range(len(frame.members))])


def displacements(ops, frame):
    return np.array([ops.nodeDisp(tag + 1)[:3] for tag in range(len(frame.nodes))])


def follow(ops, limit, step, finest=0.005, system="BandSPD", numberer="RCM"):
    """The factor up to which the frame stays stable, or the `limit`.

    The band solver refuses a stiffness that is not positive definite, so it stops at a bifurcation.
    """
    ops.numberer(numberer)
    ops.system(system)
    # A jump over a snap to another branch would take more iterations than these.
    ops.test("EnergyIncr", 1e-9, 7)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", step)
    ops.analysis("Static")
    at = 0.0
    while at < limit * (1 - 1e-9) and step > finest * at + 1e-9:
        ops.integrator("LoadControl", this := min(step, limit - at))
        if ops.analyze(1):
            step = this / 2
        else:
            at += this
    return at
