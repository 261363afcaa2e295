"""The half-face mesh and its dual."""

import numpy as np
import pytest

import diagrams as d
from strutwork.polyhedral import find_cells, reciprocate

DIAGRAMS = {
    "cubes": d.polygons(d.cubes(2, 2, 2)),
    "tetrahedra": d.tetrahedra(*d.scattered(14)),
    "voronoi": d.polygons(d.voronoi(9)[0]),
    "ring": d.polygons(d.ring(5)),
}


@pytest.fixture(params=DIAGRAMS)
def force(request):
    return find_cells(DIAGRAMS[request.param])


def test_every_cell_is_a_closed_polyhedron_wound_outwards(force):
    for cell in force.cells:
        assert len(cell.vertices) - len(cell.edges) // 2 + len(cell.faces) == 2
        assert sum(face.area * face.normal for face in cell.faces) == pytest.approx(0, abs=1e-12)
        centre = np.mean([vertex.point for vertex in cell.vertices], axis=0)
        assert all((face.vertices[0].point - centre) @ face.normal > 0 for face in cell.faces)


def test_every_adjacency_holds_both_ways(force):
    for face in force.half_faces:
        assert face.pair.pair == face and face.pair.cell != face.cell
        assert [edge.end for edge in face.edges] == [*face.vertices[1:], face.vertices[0]]
        assert all(face in edge.faces and face.pair in edge.pair.faces for edge in face.edges)
        assert all(face in vertex.faces for vertex in face.vertices)
        assert all(face in other.neighbours for other in face.neighbours)
    for cell in force.cells:
        assert all(cell in vertex.cells for vertex in cell.vertices)
        assert all(cell in edge.cells for edge in cell.edges)
        assert all(cell in other.neighbours for other in cell.neighbours)


def test_the_middle_of_eight_cubes_has_six_edges_of_four_faces_each():
    force = find_cells(DIAGRAMS["cubes"])
    middle = next(vertex for vertex in force.vertices if (vertex.point == 1).all())
    assert (len(middle.neighbours), len(middle.cells), len(middle.faces)) == (6, 8, 24)
    assert [len(edge.faces) for edge in middle.edges] == [4] * 6
    assert [cell.is_open for cell in force.dual.cells].count(False) == 1
    assert len(middle.dual.faces) == 6 and middle.dual.volume == pytest.approx(1)


def test_the_dual_of_an_elements_dual_is_that_element(force):
    for elements in (force.vertices, force.half_edges, force.half_faces, force.cells):
        assert all(element.dual.dual == element for element in elements)


def test_a_cells_faces_are_the_edges_that_leave_its_node(force):
    for cell in force.cells:
        assert {face.dual for face in cell.faces} == set(cell.dual.edges)


def test_just_the_boundary_vertices_have_open_cells(force):
    for vertex in force.vertices:
        assert vertex.dual.is_open == any(face.cell is None for face in vertex.faces)


def test_in_a_form_edges_and_faces_are_square_to_their_duals(force):
    form = reciprocate(force).diagram
    for face in form.dual.half_faces:
        along = face.dual.vector
        assert along / np.linalg.norm(along) == pytest.approx(face.normal, abs=1e-8)
        assert (face.dual.end.dual is None) == (face.pair.cell is None)
    for edge in form.dual.half_edges:
        along = edge.vector / np.linalg.norm(edge.vector)
        assert edge.dual.normal == pytest.approx(along, abs=1e-6)


def test_two_forms_of_one_diagram_keep_their_own_duals():
    force = find_cells(DIAGRAMS["cubes"])
    small, large = (reciprocate(force, min_length=n, max_length=n).diagram for n in (1, 3))
    for form, length in ((small, 1), (large, 3)):
        assert np.linalg.norm(form.dual.half_faces[0].dual.vector) == pytest.approx(length)
