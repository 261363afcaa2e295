"""Checks of a form that use none of the solver's own code."""

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog

import diagrams as d
from strutwork import Polygons
from strutwork.polyhedral import find_cells, reciprocate


def solve(faces, **options):
    faces = faces if isinstance(faces, Polygons) else d.polygons(faces)
    return reciprocate(find_cells(faces), **options)


def assert_funicular(form, degrees=1e-6, tension=False):
    """Measured here from the nodes and the faces' corners, with none of the solver's own checks."""
    frame, faces = form.frame, form.force.polygons
    sums = np.zeros_like(frame.nodes)
    np.add.at(sums, frame.external.nodes, frame.external.vectors)
    for member, (a, b) in enumerate(frame.members):
        corners = faces.points[faces.loop(member)] - faces.points[faces.loop(member)[0]]
        area = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0) / 2
        span = frame.nodes[b] - frame.nodes[a]
        along = -np.sign(frame.forces[member]) * span @ area
        assert np.degrees(np.arctan2(np.linalg.norm(np.cross(span, area)), along)) < degrees
        assert abs(frame.forces[member]) == pytest.approx(np.linalg.norm(area))
        sums[[a, b]] += np.outer([1, -1], frame.forces[member] * span / np.linalg.norm(span))
    assert np.abs(sums).max() < 10 * np.radians(degrees) * np.abs(frame.forces).max()
    assert form.solved and not form.message, form.message
    assert (frame.forces.max() > 0) == tension


def closure_equations(force):
    """Rows A with A q = 0 for the lengths q of any reciprocal: every loop of members closes."""

    incidence = np.zeros((force.cell_count, force.member_count))
    for end, sign in enumerate((-1, 1)):
        incidence[force.members[:, end], np.arange(force.member_count)] = sign
    loops = null_space(incidence).T
    return np.concatenate([loops * force.directions[:, axis] for axis in range(3)])


def least_length_ratio(force):
    """The smallest longest member when none is shorter than 1."""
    count, equations = force.member_count, closure_equations(force)
    result = linprog(
        np.eye(count + 1)[-1],
        A_ub=np.column_stack([np.eye(count), -np.ones(count)]),
        b_ub=np.zeros(count),
        A_eq=np.column_stack([equations, np.zeros(len(equations))]),
        b_eq=np.zeros(len(equations)),
        bounds=(1, None),
    )
    return result.fun
