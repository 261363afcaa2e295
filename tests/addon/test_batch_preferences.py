"""Each preference takes effect."""

import csv

import bpy
import numpy as np
import pytest

import diagrams
import scenes
from batches import STORED, preferences_to_change
from strutwork_blender.analysis import model as analysis
from strutwork_blender.analysis import panel as analysis_panel
from strutwork_blender.polyhedral import model, overlay
from strutwork_blender.scene.struts import frame_struts
from strutwork_blender.scene.units import Units

ops = bpy.ops.strutwork


chosen = pytest.fixture(preferences_to_change)


def found(soup, **options):
    scenes.add(soup)
    ops.find_form(**options)
    return model.load(scenes.active()).form


def test_new_forms_take_the_preferred_angle_until_the_scene_has_its_own(chosen, tmp_path):
    def angle(**options):
        return found(diagrams.cubes(1, 1, 2), **options).settings.max_angle

    assert angle() == 0.1
    first, chosen.max_angle = scenes.active(), 2
    assert angle() == 2 and angle(max_angle=5) == 5
    assert first.strutwork_polyhedral.max_angle == pytest.approx(0.1)
    bpy.context.scene.strutwork_polyhedral.max_angle = 0.1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert angle() == 0.1
    bpy.context.scene.strutwork_polyhedral.max_angle = 2
    chosen.max_angle = 3
    assert angle() == 3


def test_a_scene_from_before_these_preferences_keeps_its_tolerances(chosen):
    chosen.max_angle, chosen.merge_distance = 2, 7
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "batch-tolerances-0.blend"))
    kept = bpy.context.scene.strutwork_polyhedral
    assert (kept.max_angle, kept.merge_distance) == (0.5, 0.25)


@pytest.mark.parametrize("metres", [1, 0.001])
def test_the_preferred_merge_distance_closes_a_gap_in_any_units(chosen, metres):
    bpy.context.scene.unit_settings.scale_length = metres
    apart = diagrams.box((0, 0, 0), (1, 1, 1)) + diagrams.box((0, 0, 1.05), (1, 1, 2))
    scenes.add([face / metres for face in apart])
    chosen.merge_distance = 80
    ops.find_form()
    form = model.load(scenes.active()).form
    assert len(form.lengths) == 1
    assert form.force.repairs.merge_distance == pytest.approx(0.08 / metres)


def test_the_preferred_tolerance_groups_the_cut_list(chosen, tmp_path):
    def marks(**options):
        ops.export_grid(filepath=str(tmp_path / "cuts.csv"), **options)
        with (tmp_path / "cuts.csv").open(encoding="utf-8-sig") as file:
            return sum(row["kind"] == "member" for row in csv.DictReader(file))

    ops.add_grid(span=8, rise=2)
    fine = marks()
    chosen.cut_tolerance = 5000
    assert marks() == 1 < fine == marks(tolerance=1)


def test_results_are_in_the_preferred_units(chosen):
    def said():
        units = Units.of(bpy.context.scene)
        return units.force(9.80665), units.length(3.048), units.load_path(1)

    assert said() == ("9.81 kN", "3.05 m", "1 kN·m")
    for chosen.force_unit, chosen.length_unit, *expected in (
        ("N", "mm", "9,807 N", "3,048 mm", "1,000,000 N·mm"),
        ("kgf", "cm", "1,000 kgf", "305 cm", "10,197 kgf·cm"),
        ("tf", "m", "1 tf", "3.05 m", "0.102 tf·m"),
        ("MN", "SCENE", "9.81 kN", "3.05 m", "1 kN·m"),
        ("lbf", "in", "2,205 lbf", "120 in", "8,851 lbf·in"),
        ("kip", "ft", "2.2 kip", "10 ft", "0.738 kip·ft"),
    ):
        assert said() == tuple(expected)
    ops.add_grid(span=8, rise=2)
    ops.analyse()
    outcome = analysis.outcome(bpy.context, scenes.active())
    figures = analysis_panel.figures(outcome, Units.of(bpy.context.scene))
    assert figures["Load"].endswith(" kip") and figures["Deflection"].endswith(" ft")


def test_the_overlay_follows_the_colours_and_units_and_new_struts_the_colours(chosen):
    def keys():
        return {
            key.text: key.colour for layer in overlay.paint(bpy.context) for key in layer.legend
        }

    found(diagrams.cubes(1, 1, 2))
    assert "1 kN compression" in keys()
    chosen.compression, chosen.force_unit = (1, 0.5, 0), "N"
    assert keys()["1,000 N compression"] == pytest.approx((1, 0.5, 0))
    ops.add_struts()
    nodes = frame_struts(scenes.active()).node_group.nodes
    materials = [
        node.inputs["Material"].default_value for node in nodes if "Material" in node.inputs
    ]
    (pressed,) = [each for each in materials if each.name == "Compression"]
    assert np.argsort(pressed.diffuse_color[:3]).tolist() == [2, 1, 0]
