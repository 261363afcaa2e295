"""Plane sketches that tests share, and checks that use none of a force diagram's construction."""

import numpy as np

from strutwork.statics import Diagrams, dumps, loads
from strutwork.statics.shapes import holds

ROOF = "(distributed-load roof (0 5) (12 5) (0 -24) 6)"
FREE = ROOF + "(funicular arch (0 0) (12 0) (-12 0))"
HELD = ROOF + "(funicular-between arch (0 0) (12 0) (-12 0))"
#: A gate: the notch in its underside must stay clear.
GATE = [(-1, -1), (4, -1), (4, 2), (8, 2), (8, -1), (13, -1), (13, 4.5), (-1, 4.5)]


def gated(plan):
    corners = " ".join(f"({x} {y})" for x, y in GATE)
    return loads(f"{plan} (buildable-area gate {corners}) (keep-inside fits gate)")


def state(sketch):
    tables = {k: v for k, v in vars(sketch).items() if not k.startswith("_")}
    return {k: list(v.items()) if isinstance(v, dict) else list(v) for k, v in tables.items()}


def forces(sketch):
    return dict(zip(sketch.rods, Diagrams.of(sketch).rod_forces.tolist(), strict=True))


def reaction(sketch, structure, end):
    return sketch.vector(f"{structure}.reaction-{end}")


def assert_sound(sketch):
    """Every node balances, every point is in its domain, and the plan replays."""
    assert Diagrams.of(sketch).frame().residual < 1e-8
    for name, xy in sketch.points.items():
        shape, slack = sketch.shape(sketch.bounds[name]), sketch.tolerance(name)
        assert holds(shape, *xy, slack) or holds(shape, *xy, 1000 * slack), name
    assert state(loads(dumps(sketch))) == state(sketch)


def joint_forces(sketch, pin, roller, way):
    """The rods' forces from the equations of all joints, given only the nodes and the loads."""
    frame = Diagrams.of(sketch).frame()
    names, count = frame.report["node_names"], len(frame.members)
    matrix, applied = np.zeros((len(names), 2, count + 3)), np.zeros((len(names), 2))
    for member, (a, b) in enumerate(frame.members):
        span = (frame.nodes[b] - frame.nodes[a])[:2]
        matrix[[a, b], :, member] = np.outer([1, -1], span / np.linalg.norm(span))
    matrix[names.index(pin), :, count : count + 2] = np.eye(2)
    matrix[names.index(roller), :, -1] = way
    external = frame.external
    np.add.at(applied, external.nodes[external.is_load], external.vectors[external.is_load, :2])
    return np.linalg.solve(matrix.reshape(-1, count + 3), -applied.ravel())[:count]
