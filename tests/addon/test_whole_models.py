"""No model is lost or silently shared, in any workbench, whatever is done to objects and files."""

from contextlib import contextmanager, suppress

import addon_utils
import bpy
import pytest

import scenes
from scenes import active
from strutwork_blender import picked
from strutwork_blender.modal import Modal
from strutwork_blender.viewport import overlay
from workbenches import WORKBENCHES, mesh_state, state


# By name: parameters outlive the run, and Blender hangs at exit while any of them holds `bpy`.
@pytest.fixture(params=[each.name for each in WORKBENCHES])
def bench(request):
    (row,) = (each for each in WORKBENCHES if each.name == request.param)
    return row


@pytest.fixture
def obj(bench):
    bpy.ops.ed.undo_push(message="Start")
    bench.make()
    return active()


@pytest.fixture
def changed(bench, obj):
    """What `change` makes of the model when nothing else has happened to it."""
    if bench.name not in _changed:
        bpy.ops.object.duplicate()
        bench.change()
        _changed[bench.name] = state(bench, active())
        bpy.data.objects.remove(active())
        scenes.select(obj)
    assert _changed[bench.name][1] != mesh_state(obj)
    return _changed[bench.name]


_changed = {}
paired = pytest.mark.parametrize(
    "bench", [each.name for each in WORKBENCHES if each.partner], indirect=True
)


def sound(bench, obj):
    """The object's state, which its panel must have nothing against."""
    found = state(bench, obj)
    assert bench.warning(obj) is None
    return found


def reopen(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "Façade 1.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "Façade 1.blend"))


def fetch(folder, name, how):
    """Save the file, and append or link one of its objects into an empty one."""
    path = folder / "library.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    getattr(bpy.ops.wm, how)(directory=f"{path}/Object/", filename=name)
    return scenes.select(bpy.data.objects[name])


@contextmanager
def disabled():
    addon_utils.disable("strutwork_blender", default_set=True, handle_error=_throw)
    try:
        yield
    finally:
        addon_utils.enable("strutwork_blender", default_set=True, handle_error=_throw)


def _throw(error):
    raise error


def test_undo_and_redo_pass_through_the_step_that_made_the_model(bench, obj):
    bpy.ops.ed.undo_push(message="Made")
    name, made = obj.name, sound(bench, obj)
    bench.change()
    after = sound(bench, obj)
    assert after[0] != made[0] and after[1] != made[1]
    bpy.ops.ed.undo()
    assert sound(bench, bpy.data.objects[name]) == made
    steps = 0
    while bpy.data.objects:
        bpy.ops.ed.undo()
        steps += 1
    assert not bpy.data.meshes
    for _ in range(steps):
        bpy.ops.ed.redo()
    assert sound(bench, bpy.data.objects[name]) == made
    bpy.ops.ed.redo()
    assert sound(bench, bpy.data.objects[name]) == after
    bpy.ops.ed.undo()
    scenes.select(bpy.data.objects[name])
    bench.change()
    assert sound(bench, active()) == after


@pytest.mark.parametrize("which", ["copy", "original"])
@pytest.mark.parametrize("linked", [False, True], ids=["duplicate", "linked"])
def test_a_duplicate_and_its_original_change_apart(bench, obj, changed, linked, which, tmp_path):
    made = sound(bench, obj)
    bpy.ops.object.duplicate(linked=linked)
    active().location.y += 30
    assert sound(bench, active()) == made
    one, other = (active(), obj)[:: 1 if which == "copy" else -1]
    scenes.select(one)
    bench.change()
    assert (sound(bench, one), sound(bench, other)) == (changed, made)
    names = one.name, other.name
    reopen(tmp_path)
    assert [sound(bench, bpy.data.objects[name]) for name in names] == [changed, made]


def test_a_full_copy_of_the_scene_has_models_of_its_own(bench, obj, changed):
    made, scene = sound(bench, obj), bpy.context.scene
    bpy.ops.scene.new(type="FULL_COPY")
    assert bpy.context.scene != scene and active() != obj
    bench.change()
    assert sound(bench, active()) == changed and mesh_state(obj) == made[1]


def test_renaming_everything_saving_and_reopening_loses_nothing(bench, obj, changed, tmp_path):
    made = sound(bench, obj)
    for number, each in enumerate([*bpy.data.objects, *bpy.data.meshes]):
        each.name = f'Étage "{number}"'
    name, count = obj.name, len(bpy.data.objects)
    assert sound(bench, obj) == made
    reopen(tmp_path)
    assert active().name == name and sound(bench, active()) == made
    bench.change()
    assert sound(bench, active()) == changed and len(bpy.data.objects) == count


def test_an_appended_model_is_whole_and_can_be_changed(bench, obj, changed, tmp_path):
    made, name = sound(bench, obj), obj.name
    assert sound(bench, fetch(tmp_path, name, "append")) == made
    (tmp_path / "library.blend").unlink()
    reopen(tmp_path)
    bench.change()
    assert sound(bench, bpy.data.objects[name]) == changed


def test_a_linked_model_is_shown_and_is_changed_once_it_is_local(bench, obj, changed, tmp_path):
    made, name = sound(bench, obj), obj.name
    assert sound(bench, fetch(tmp_path, name, "link")) == made
    reopen(tmp_path)
    for part in ("SELECT_OBJECT", "ALL"):
        scenes.select(bpy.data.objects[name])
        with pytest.raises(RuntimeError, match="linked from another file"):
            bench.change()
        assert sound(bench, active()) == made
        bpy.ops.object.make_local(type=part)
    scenes.select(bpy.data.objects[name])
    bench.change()
    assert sound(bench, active()) == changed


def test_a_model_is_made_while_a_linked_collection_is_active(bench, tmp_path):
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {bpy.data.collections.new("Site")}, fake_user=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.collections = ["Site"]
    bpy.context.scene.collection.children.link(wanted.collections[0])
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children[0]
    bench.make()
    assert bench.warning(active()) is None and not wanted.collections[0].objects


@paired
@pytest.mark.parametrize("how", ["by hand", "by script"])
def test_a_model_outlives_the_other_half_of_its_pair(bench, obj, how, tmp_path):
    made = sound(bench, obj)
    scenes.select(bench.partner(obj))
    bpy.ops.object.delete() if how == "by hand" else bpy.data.objects.remove(active())
    scenes.select(obj)
    reopen(tmp_path)
    assert mesh_state(active()) == made[1]
    # Either the model still works, or the panel says what it lacks.
    if bench.warning(active()) is None:
        assert state(bench, active()) == made
        bench.change()
        assert sound(bench, active()) != made
    else:
        assert "Choose a mesh" in bench.warning(active())[1]


@paired
def test_deleting_a_model_spares_its_partner_and_undo_pairs_them_again(bench, obj, changed):
    made, names = sound(bench, obj), (obj.name, bench.partner(obj).name)
    drawn = mesh_state(bench.partner(obj))
    bpy.ops.ed.undo_push()
    bpy.ops.object.delete("EXEC_DEFAULT", True)
    assert mesh_state(scenes.select(bpy.data.objects[names[1]])) == drawn
    bpy.ops.ed.undo()
    obj = scenes.select(bpy.data.objects[names[0]])
    assert sound(bench, obj) == made and bench.partner(obj).name == names[1]
    bench.change()
    assert sound(bench, obj) == changed


@paired
@pytest.mark.parametrize("linked", [False, True], ids=["duplicate", "linked"])
def test_a_duplicated_pair_is_a_pair_of_its_own(bench, obj, linked):
    made = sound(bench, obj)
    scenes.select(obj, bench.partner(obj))
    bpy.ops.object.duplicate(linked=linked)
    assert sound(bench, active()) == made and len(bpy.data.objects) == 4
    assert bench.partner(active()) not in (None, bench.partner(obj))


def edit_by_hand(obj, how):
    if how == "moved":
        obj.data.vertices[0].co.z += 0.4
        obj.data.update()
    else:
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.mesh.subdivide() if how == "divided" else bpy.ops.mesh.delete()
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()


by_hand = pytest.mark.parametrize("how", ["moved", "divided", "emptied"])


@by_hand
def test_an_edit_by_hand_is_pointed_out(bench, obj, how):
    model = sound(bench, obj)[0]
    edit_by_hand(obj, how)
    assert bench.warning(obj) is not None or (bench.drawn and state(bench, obj)[0] != model)


@by_hand
@pytest.mark.parametrize(
    "bench", [each.name for each in WORKBENCHES if not each.drawn], indirect=True
)
def test_an_edit_by_hand_leaves_the_model_and_the_next_change_mends_it(bench, obj, changed, how):
    model = sound(bench, obj)[0]
    edit_by_hand(obj, how)
    assert state(bench, obj)[0] == model
    bench.change()
    assert sound(bench, obj) == changed


def test_shape_keys_never_hide_a_change(bench, obj, changed):
    made = sound(bench, obj)
    obj.shape_key_add()
    with suppress(RuntimeError):
        bench.change()
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    assert sound(bench, obj) in (made, changed) and mesh_state(shown) == mesh_state(obj)
    obj.shape_key_clear()
    bench.change()
    assert sound(bench, obj) == changed


def test_a_file_saved_without_the_addon_keeps_its_model(bench, obj, changed, tmp_path):
    made = sound(bench, obj)
    with disabled():
        reopen(tmp_path)
        assert mesh_state(active()) == made[1]
        bpy.ops.object.duplicate(linked=True)
        reopen(tmp_path)
    assert sound(bench, active()) == made
    bench.change()
    ours = [each for each in bpy.data.objects if each.data.name == active().data.name]
    assert sound(bench, active()) == changed and ours == [active()]


def traces():
    """Everything of ours that Blender holds."""
    from bl_ui.space_toolsystem_toolbar import VIEW3D_PT_tools_active as toolbar

    on, found = bpy.app.handlers, []
    hooks = [
        each
        for name in dir(on)
        if isinstance(getattr(on, name), list)
        for each in getattr(on, name)
    ]
    for name in dir(bpy.types):
        kind = getattr(bpy.types, name)
        hooks += [kind, *getattr(getattr(kind, "draw", None), "_draw_funcs", ())]
    found += [repr(each) for each in hooks if "strutwork" in getattr(each, "__module__", "")]
    for owner in ("Object", "Scene", "Mesh", "WindowManager"):
        found += [key for key in dir(getattr(bpy.types, owner)) if key.startswith("strutwork")]
    tools = toolbar._tools_flatten([each for mode in toolbar._tools.values() for each in mode])
    found += [t.idname for t in tools if getattr(t, "idname", "").startswith("strutwork")]
    keymaps = getattr(bpy.context.window_manager.keyconfigs.addon, "keymaps", ())
    found += [i.idname for k in keymaps for i in k.keymap_items if i.idname.startswith("strutwork")]
    return sorted([*found, *map(repr, overlay.painters), *map(repr, picked.pickers)])


def test_disabling_leaves_nothing_behind_and_enabling_doubles_nothing():
    before = traces()
    assert {"strutwork.inspect", "strutwork_grid"} <= set(before)
    assert any("_draw_add_entry" in each for each in before)
    for _ in range(2):
        with disabled():
            assert traces() == [] and not dir(bpy.ops.strutwork)
        assert traces() == before


def test_every_tool_that_keeps_the_pointer_can_be_stopped():
    kinds = [getattr(bpy.types, name) for name in dir(bpy.types) if "STRUTWORK_OT_" in name]
    tools = [k for k in kinds if hasattr(k, "modal")]
    assert tools and [tool for tool in tools if not issubclass(tool, Modal)] == []
