"""No redraw waits for a long replay, and an undo needs none."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from scenes import active, nodes
from strutwork import statics
from strutwork.progress import finish
from strutwork_blender import background
from strutwork_blender.placement import subject
from strutwork_blender.scene import memo, storage
from strutwork_blender.statics import exchange, model, recent
from strutwork_blender.truss import model as truss

ops = bpy.ops.strutwork
CASE = Path(__file__).parents[1] / "cases" / "sketches" / "arch2000.lisp"
PLAN = CASE.read_text().replace("2000", "12").replace("funicular-between", "funicular")


@pytest.fixture
def impatient(monkeypatch):
    """As in a window, with time for one step in a redraw. The test turns the timer's handle."""
    monkeypatch.setattr(background, "has_window", lambda: True)
    monkeypatch.setattr(background, "PATIENCE", 0.0)
    monkeypatch.setattr(background, "_SLICE", 0.0)
    yield
    background._drop_all()
    background.tick()


def work():
    """Run the timer out, and count its turns."""
    turns = 0
    while background.unfinished(stopped=False):
        background.tick()
        turns += 1
    return turns


def reopened(plan=PLAN):
    sketch = statics.loads(plan)
    obj = model.create(bpy.context, "Arch", sketch)
    model._recent.clear()
    memo._forget()
    return obj, sketch


def test_a_sketch_opens_between_redraws_and_can_be_stopped_and_resumed(impatient):
    obj, sketch = reopened()
    mesh = nodes(obj)
    assert isinstance(model.shown(obj), background.NotReadyError) and len(mesh) == 26
    assert not ops.resume_work.poll()
    for _ in range(30):
        background.tick()
    ops.stop_work()
    heading, said = model.warning(obj)
    assert heading == "Not open yet" and 'Opening "Arch": stopped at step 2 of 8, ' in said
    background.tick()
    assert model.warning(obj) == (heading, said) and not ops.stop_work.poll()
    ops.resume_work()
    assert work() > 100
    assert model.shown(obj).sketch.points == sketch.points and model.warning(obj) is None
    assert not background._jobs and np.array_equal(nodes(obj), mesh)


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_script_gets_a_finished_sketch_whatever_a_redraw_has_begun(impatient, is_stopped):
    obj, sketch = reopened()
    model.shown(obj)
    if is_stopped:
        ops.stop_work()
    assert len(exchange.read(bpy.context, obj).frame.members) == len(sketch.rods)
    ops.statics_run(plan="(form-point extra (1 2))")
    assert model.shown(obj).sketch.points == sketch.points | {"extra": (1, 2)}
    assert not background._jobs


def test_the_load_tool_does_not_wait_in_a_redraw_but_does_for_a_script(impatient):
    reopened()
    assert "Opening" in str(subject.in_hand(bpy.context))
    assert isinstance(subject.Subject.of(bpy.context), subject.Subject) and not background._jobs


def test_a_plan_that_is_damaged_late_says_so_when_the_replay_gets_there(impatient):
    obj, _ = reopened()
    storage.write(obj, storage.read(obj) | {"plan": PLAN + "(pin nowhere)"})
    assert isinstance(model.shown(obj), background.NotReadyError)
    work()
    assert model.warning(obj)[0] == "Cannot be opened" and "nowhere" in model.warning(obj)[1]


def test_loading_a_file_drops_the_work_on_the_last_one(impatient):
    model.shown(reopened()[0])
    bpy.ops.wm.read_homefile(use_empty=True)
    assert not background._jobs and background.tick() in (None, background._NEWS)


def test_a_domain_is_shaded_between_redraws_and_keeps_its_last_picture_meanwhile(impatient):
    obj, sketch = reopened()
    found, near, far = model.shown(obj, wait=True), (-500, -400, 0, 0), (-900, -600, 0, 300)
    assert model.domain_of(obj, found, "arch.pole", "solution") is None and work()
    area = model.domain_of(obj, found, "arch.pole", "solution")
    assert model.picture_of(obj, area, near) is None and work()
    picture = model.picture_of(obj, area, near)
    expected = statics.domain(sketch, "arch.pole").picture(near)
    assert len(picture.triangles) and np.array_equal(picture.triangles, expected.triangles)
    assert model.picture_of(obj, area, far) is picture
    # Back at the first window, the second is no longer wanted.
    assert model.picture_of(obj, area, near) is picture and not background._jobs


def test_undo_and_redo_replay_nothing(impatient):
    obj, _ = reopened()
    model.shown(obj, wait=True)
    bpy.ops.ed.undo_push()
    for x in range(12):
        ops.statics_run("EXEC_DEFAULT", True, plan=f"(form-point extra{x} ({x} 9))")
    for step, counts in ((bpy.ops.ed.undo, range(11, -1, -1)), (bpy.ops.ed.redo, range(1, 13))):
        for count in counts:
            step()
            assert sum("extra" in name for name in model.shown(active()).sketch.points) == count


def test_past_what_is_kept_only_the_steps_after_the_earliest_plan_are_replayed(monkeypatch):
    monkeypatch.setattr(recent, "MOST_SKETCHES", 4)
    kept, sketch, states = recent.Recent(), statics.loads(PLAN), []
    for step in [
        "",
        "(line-load w (0 9) (3 9) (0 -1) 2)",
        *(f"(form-point p{x} ({x} 1))" for x in range(8)),
    ]:
        statics.run(sketch := sketch.copy(), step)
        states.append((statics.dumps(sketch), sketch))
        kept.keep(*states[-1])
    (plan, sketch), words = states[3], []
    assert len(kept) == 4 and kept.get(plan) is None
    found = finish(kept.opening(plan), words.append)[0]
    assert found.points == sketch.points and statics.dumps(found) == plan
    assert words[-2] == "step 4 of 4"
    with pytest.raises(ValueError, match=f"line {plan.count(chr(10)) + 1},"):
        finish(kept.opening(plan + "(pin nowhere)\n"))


def test_the_kept_sketches_are_bounded_by_their_points(monkeypatch):
    monkeypatch.setattr(recent, "MOST_POINTS", 200)
    kept = recent.Recent()
    for span in range(1, 9):
        kept.keep(statics.dumps(sketch := statics.arch(9, span)), sketch)
    assert len(kept) == 200 // len(sketch.points)


def test_a_truss_is_solved_between_redraws_even_if_its_object_goes(impatient):
    ops.truss_add_example()
    forces = truss.shown(active()).solution.forces
    memo._forget()
    assert "Solving" in str(truss.shown(active())) and work()
    assert truss.shown(active()).solution.forces == pytest.approx(forces)
    memo._forget()
    truss.shown(active())
    bpy.data.objects.remove(active())
    assert work() and not any(job.error for job in background._jobs.values())


def test_kept_diagrams_are_those_of_their_own_sketch_after_every_kind_of_change():
    kept, sketch = recent.Recent(), statics.loads(PLAN)
    changes = "(move arch.pole (-190 -180))", "(use-case traffic)", "(form-point p (1 1))"
    changes += "(constrain p (position arch.a))", "(mark-force arch.reaction-a load)"
    for change in ("", *changes, "(remove clear)", "(cancel-rod arch.r0)"):
        statics.run(sketch := sketch.copy(), change)
        drawn = kept.keep(statics.dumps(sketch), sketch)[1]
        np.testing.assert_equal(vars(drawn), vars(statics.Diagrams.of(sketch)))
