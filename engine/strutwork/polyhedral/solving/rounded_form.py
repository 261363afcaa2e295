"""Restores the equilibrium of a form diagram whose coordinates were rounded.

A form and its force diagram are reciprocal where, for each side x_j − x_i of a face of the form,
and the two force vertices v_a, v_b of the cells beside that face,

    (v_b − v_a) · (x_j − x_i) = 0.

Rounding spoils this, and no force diagram fits the drawn form exactly. So both are moved, by
Gauss-Newton steps of least size in which a point of the form is far stiffer than a force vertex.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Sparse, dot, norm
from ...lazy import scipy
from ...polygons import Polygons
from ...progress import Steps

#: The most unknowns for which the steps are tried.
MAX_UNKNOWNS = 60_000
_STEPS, _CLOSE = 40, 1e-10


def reciprocal_pair(
    form: Polygons, sides: Ints, vertices: Floats, slack: float
) -> Steps[tuple[Floats, Floats]]:
    """The form's points and the force `vertices`, moved. `sides` are each face's two cells.

    Points are expected to move by about `slack`, and each force edge to change by a tenth of
    itself, so that a short one is not turned over.
    """
    count = len(form.points)
    ends = np.column_stack([form.corners, form.corners[form.following], count + sides[form.owners]])
    places = np.concatenate([form.points, vertices])
    edge = float(np.median(norm(vertices[sides[:, 1]] - vertices[sides[:, 0]])))
    give = np.repeat(np.where(np.arange(len(places)) < count, slack, edge), 3)
    columns = (3 * ends[:, :, None] + np.arange(3)).ravel()

    def cosines(points: Floats) -> tuple[Floats, Floats]:
        """Each condition's misfit, and its (c, 4, 3) gradients at its four points."""
        side, force = (points[ends[:, k + 1]] - points[ends[:, k]] for k in (0, 2))
        lengths = [np.maximum(norm(each), 1e-300)[:, None] for each in (side, force)]
        u, w = side / lengths[0], force / lengths[1]
        cosine = dot(u, w)[:, None]
        along, across = (w - cosine * u) / lengths[0], (u - cosine * w) / lengths[1]
        return cosine[:, 0], np.stack([-along, along, -across, across], axis=1)

    def stiffness(points: Floats) -> Sparse:
        """What a step costs, in units of `give`."""
        pairs = count + sides
        weights = 10 * edge / np.maximum(norm(np.diff(points[pairs], axis=1)[:, 0]), 1e-6 * edge)
        values, rows = (weights[:, None] * [-1, 1]).ravel(), 2 * np.arange(len(pairs) + 1)
        changes = scipy.sparse.csr_matrix((values, pairs.ravel(), rows), (len(pairs), len(points)))
        each = changes.T @ changes + scipy.sparse.identity(len(points))
        return scipy.sparse.kron(each, scipy.sparse.identity(3))

    misfit, gradients = cosines(places)
    caution = 1.0
    for _ in range(_STEPS):
        if np.abs(misfit).max() < _CLOSE:
            break
        yield "Taking the round-off out of the form"
        rows = 12 * np.arange(len(ends) + 1)
        values = gradients.ravel() * give[columns]
        jacobian = scipy.sparse.csr_matrix((values, columns, rows), (len(ends), len(give)))
        damping = max(caution * float(misfit @ misfit) / len(misfit), 1e-14)
        matrix = (jacobian.T @ jacobian + damping * stiffness(places)).tocsc()
        factors = scipy.sparse.linalg.splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
        )
        tried = places - (give * factors.solve(jacobian.T @ misfit)).reshape(-1, 3)
        after, slopes = cosines(tried)
        if after @ after < misfit @ misfit:
            places, misfit, gradients, caution = tried, after, slopes, caution / 3
        elif (caution := 10 * caution) > 1e4:
            break
    return places[:count], places[count:]
