"""A frame's nodes and members keep their IFC identifiers while the design changes."""

from dataclasses import replace

import ifcopenshell
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ifc_judge import Structural, bars, exported, faults
from strutwork import InputError
from strutwork.formats import write_frame
from strutwork.formats.ifc import write_ifc
from strutwork.frame import Frame, Joints, Loading, Sections, Supports, analyse


def girder(bays=4):
    """Node 2i is on the lower chord, and 2i + 1 above it."""
    nodes = [[2.0 * bay, 0, z] for bay in range(bays + 1) for z in (0, 1.5)]
    members = [[2 * bay, 2 * bay + 1] for bay in range(bays + 1)]
    members += [
        [2 * bay + a, 2 * bay + b] for bay in range(bays) for a, b in ((0, 2), (1, 3), (0, 3))
    ]
    return Frame(nodes, members)


def renumbered(frame, order):
    """Its node i is the frame's node order[i]. The nodes left out take their members with them."""
    numbers = np.full(len(frame.nodes), -1)
    numbers[order] = np.arange(len(order))
    members = numbers[frame.members]
    return Frame(frame.nodes[order], members[(members >= 0).all(axis=1)])


def identifiers(file):
    """Of the nodes; and of the members' elements and curves, by their nodes' identifiers."""
    model = Structural(file)
    nodes = [each.GlobalId for each in model.joints]
    rows = zip(model.members, bars(file), model.curves, strict=True)
    return nodes, {
        frozenset((nodes[a], nodes[b])): (e.GlobalId, c.GlobalId) for (a, b), e, c in rows
    }


def every(file):
    return {each.GlobalId for each in file.by_type("IfcRoot")}


@pytest.fixture(scope="module")
def again(tmp_path_factory):
    """Writes frames over one another, and gives the identifiers of each."""
    path = tmp_path_factory.mktemp("ifc") / "girder.ifc"

    def write(*frames):
        path.unlink(missing_ok=True)
        for frame in frames:
            write_frame(frame, path)
            yield identifiers(ifcopenshell.open(path))

    return write


@pytest.mark.once
def test_moving_nodes_and_changing_sections_and_loads_changes_no_identifier():
    frame = replace(girder(), supports=Supports([0, 8], [[True] * 3] * 2, clamped=[[True] * 3] * 2))
    frame = replace(frame, joints=Joints.all("rigid", len(frame.members)))
    first = exported(analyse(frame, Loading(snow=1), Sections(0.1, 0.004)))
    moved = replace(frame, nodes=frame.nodes * [1.2, 1, 0.8] + [5e5, 3, 1])
    second = exported(analyse(moved, Loading(snow=2), Sections(0.1, 0.004)))
    assert every(first) == every(second)
    heavier = exported(analyse(moved, None, Sections(0.2, widths=0.1)))
    assert identifiers(heavier) == identifiers(first) == identifiers(exported(frame))


def test_members_keep_their_identifiers_when_added_to_shuffled_and_reversed():
    frame = girder()
    more = Frame([*frame.nodes, [4, 0, 4]], [[5, 10], [1, 2], *frame.members[::-1, ::-1]])
    (_, before), (_, after) = identifiers(exported(frame)), identifiers(exported(more))
    assert before.items() < after.items() and len(set(after.values())) == len(before) + 2


def test_named_nodes_and_members_keep_their_identifiers_in_any_order():
    names = {"node_names": ["a", "b", "c"], "member_names": ["tie", "post"]}
    first = Frame([[0, 0, 0], [1, 0, 0], [1, 0, 1]], [[0, 1], [1, 2]], report=names)
    names = {key: values[::-1] for key, values in names.items()}
    second = Frame([[2, 0, 3], [2, 0, 0], [0, 0, 0]], [[0, 1], [1, 2]], report=names)
    assert identifiers(exported(first))[1] == identifiers(exported(second))[1]


def test_models_of_different_names_share_no_identifier_but_an_extension_is_no_name():
    assert not every(exported(girder(), "Grid")) & every(exported(girder(), "Grid.001"))
    assert every(exported(girder(), "dome.toml")) == every(exported(girder(), "dome.json"))


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_over_its_earlier_file_a_frame_may_be_renumbered_cut_and_moved_at_once(again, seed):
    random, frame = np.random.default_rng(seed), girder(6)
    frame = replace(frame, nodes=frame.nodes + np.array([4e5, 5e6, 0]) * (seed % 2))
    order = random.permutation(len(frame.nodes))[1:]
    changed = renumbered(frame, order)
    changed = replace(changed, nodes=changed.nodes + np.outer(np.arange(13) < 2, [0.1, 0, 0.3]))
    (nodes, members), (new_nodes, new_members), third = again(frame, changed, changed)
    assert new_nodes == [nodes[at] for at in order]
    assert new_members.items() < members.items() and third == (new_nodes, new_members)


@pytest.mark.parametrize("change", [lambda x: x + np.array([2, 0, 0]), lambda x: 2 * x, np.fliplr])
def test_nodes_that_move_onto_each_others_old_places_are_not_mistaken(again, change):
    first, second = again(girder(), replace(girder(), nodes=change(girder().nodes)))
    assert first == second


def test_a_frame_may_be_stretched_and_renumbered_at_once(again):
    order = np.roll(np.arange(10), 3)
    stretched = renumbered(replace(girder(), nodes=girder().nodes * [1.3, 1, 2] + 7), order)
    (nodes, members), second = again(girder(), stretched)
    assert second == ([nodes[at] for at in order], members)


def test_a_bay_added_before_the_first_gets_new_identifiers(again):
    longer = replace(girder(5), nodes=girder(5).nodes - [2, 0, 0])
    (nodes, members), (new_nodes, new_members) = again(girder(), longer)
    assert new_nodes[2:] == nodes and not set(new_nodes[:2]) & set(nodes)
    assert members.items() < new_members.items()


def test_a_file_that_another_program_saved_again_still_gives_its_identifiers(tmp_path):
    write_ifc(girder(), tmp_path / "a.ifc")
    first = ifcopenshell.open(tmp_path / "a.ifc")
    first.write(tmp_path / "saved.ifc")
    write_ifc(
        renumbered(girder(), np.arange(10)[::-1]), tmp_path / "b.ifc", "a", tmp_path / "saved.ifc"
    )
    assert identifiers(ifcopenshell.open(tmp_path / "b.ifc"))[1] == identifiers(first)[1]


def test_an_earlier_file_that_is_named_must_be_of_the_same_model(tmp_path):
    first, second = tmp_path / "v1.ifc", tmp_path / "v2.ifc"
    with pytest.raises(InputError, match="no such file"):
        write_ifc(girder(), second, earlier=first)
    write_ifc(girder(), first)
    write_ifc(girder(), second, earlier=first)
    assert every(ifcopenshell.open(first)) == every(ifcopenshell.open(second))
    with pytest.raises(InputError, match="not an export of a model named 'v2'"):
        write_ifc(girder(), tmp_path / "v3.ifc", earlier=second)


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_a_damaged_earlier_file_never_stops_an_export(tmp_path, seed):
    random, path = np.random.default_rng(seed), tmp_path / "model.ifc"
    path.unlink(missing_ok=True)
    write_ifc(girder(1), path)
    data = np.frombuffer(path.read_bytes(), np.uint8).copy()
    data[random.integers(len(data), size=20)] = random.choice(list(b"\xff0#,'(E"), 20)
    path.write_bytes(data.tobytes())
    assert faults(exported(girder(1), earlier=path), rules=False) == []
