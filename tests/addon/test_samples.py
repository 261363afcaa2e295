"""The sample scenes open, look right without the add-on, and can be edited with it."""

import re

import addon_utils
import bpy
import numpy as np
import pytest

import samples
import scenery
import scenes
from strutwork_blender.building import live
from strutwork_blender.building import model as roofs
from strutwork_blender.scene import storage
from strutwork_blender.walls import model as walls

pytestmark = pytest.mark.bpy_module
each_sample = pytest.mark.parametrize("sample", samples.SAMPLES, ids=lambda sample: sample.input)


def opened(sample):
    bpy.ops.wm.open_mainfile(filepath=str(sample.blend))
    return scenes.active()


def is_sound(obj):
    if roofs.is_roof(obj):
        return live.load(bpy.context, roofs.root_of(obj)).solved
    if walls.is_sketch(obj):
        building = walls.load(obj)
        return building.solution.solved and not building.faults and not building.solution.redundant
    if "total_load" in obj.data.attributes:
        # The supports carry all the load, and no member is overloaded.
        load, reaction = (scenes.values(obj, n).sum(axis=0) for n in ("total_load", "reaction"))
        balanced = load[2] < 0 and np.allclose(-load, reaction, atol=1e-4 * abs(load[2]))
        return balanced and not scenes.values(obj, "fault").any()
    return scenes.residual(obj) < 1e-4 and not scenes.values(obj, "fault").any()


def test_every_scene_has_a_row_a_preview_and_a_place_in_the_list():
    assert set(samples.FOLDER.rglob("*.blend")) == {sample.blend for sample in samples.SAMPLES}
    listing = (samples.FOLDER / "README.md").read_text(encoding="utf-8")
    for sample in samples.SAMPLES:
        assert sample.blend.with_suffix(".jpg").relative_to(samples.FOLDER).as_posix() in listing


@each_sample
def test_a_scene_is_small_is_from_the_oldest_blender_and_holds_no_path(sample):
    import zstandard

    assert sample.blend.stat().st_size < 300_000
    with sample.blend.open("rb") as file:
        data = zstandard.ZstdDecompressor().stream_reader(file, read_across_frames=True).read()
    assert data.startswith(b"BLENDER-v402") and data.count(b"ENDB") > 0
    folders = rb"/(?:home|root|tmp|work|Users|usr|opt|var|mnt)/[ -~]*|[A-Z]:\\\w{3}[ -~]*"
    assert re.findall(folders, data) == [] and b"blend_samples" not in data


@each_sample
def test_a_scene_matches_its_input_and_stays_sound_when_edited(sample):
    expected = scenes.nodes(samples.make(sample))
    obj = opened(sample)
    assert storage.kind_of(obj).startswith(f"{sample.blend.parent.name}.") and is_sound(obj)
    before, seen = scenes.nodes(obj), scenery.seen_points()
    assert before == pytest.approx(expected, abs=1e-3), "Run `make samples`"

    names, looks = bpy.data.objects.keys(), (obj.modifiers.keys(), obj.data.materials.keys())
    assert getattr(bpy.ops.strutwork, sample.edit)(**sample.changes) == {"FINISHED"}
    for old, new in ((before, scenes.nodes(obj)), (seen, scenery.seen_points())):
        assert old.shape != new.shape or np.abs(new - old).max() > 0.05
    assert is_sound(obj) and scenes.active() == obj and bpy.data.objects.keys() == names
    assert (obj.modifiers.keys(), obj.data.materials.keys()) == looks


@pytest.fixture
def no_addon():
    addon_utils.disable("strutwork_blender", default_set=True)
    yield
    addon_utils.enable("strutwork_blender", default_set=True)


def test_without_the_addon_each_model_is_solid_painted_lit_and_framed(no_addon):
    for sample in samples.SAMPLES:
        obj, scene = opened(sample), bpy.context.scene
        depsgraph = bpy.context.evaluated_depsgraph_get()
        mesh = obj.evaluated_get(depsgraph).data
        used = {face.material_index for face in mesh.polygons}
        assert used and all(mesh.materials[index] for index in used), sample.input
        assert scene.world and any(each.type == "LIGHT" for each in scene.objects)

        lens = scene.camera.calc_matrix_camera(depsgraph, x=16, y=9)
        matrix = np.array(lens @ scene.camera.matrix_world.inverted())
        x, y, _, w = (scenery.seen_points() @ matrix[:, :3].T + matrix[:, 3]).T
        # The camera was fitted in Blender 4.2, so struts that changed in a later one would show.
        assert np.abs([x / w, y / w]).max() == pytest.approx(58 / 68, abs=0.005), sample.input
