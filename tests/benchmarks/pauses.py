"""The longest time that the real window does not answer, after each click, its undo and its redo.

It is the add-on's processor time between two turns of Blender's loop, by sampling, with its panels
and its overlay. Blender's own drawing is left out: without a GPU, that alone takes 0.2 s. Words on
the command line choose among the clicks.
"""

import os
import signal
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

TARGET = 0.2
CASES = Path(__file__).resolve().parents[1] / "cases"


def _ops():
    import bpy

    return bpy.ops.strutwork


def _clicks(folder):
    """A name; the operators that prepare the scene; and the one that is clicked."""
    import diagrams
    import scenes

    def big_diagram():
        scenes.add(diagrams.tetrahedra(*diagrams.module_block(2)))

    def offices(columns, rows):
        import bpy

        from strutwork_blender.walls import model
        from wall_sketches import office

        text = office(columns, rows, columns * rows + 5)
        model.store(bpy.context, None, text, model.solved(text))

    def sheet():
        import bpy

        bpy.ops.mesh.primitive_grid_add(x_subdivisions=100, y_subdivisions=100, size=20)
        for vertex in bpy.context.object.data.vertices:
            vertex.co.z = 6 - 0.03 * vertex.co.length_squared

    dome, tree = ("add_grid", {}), ("add_sized_tree", {})
    hall, vault = ("building_add_sample", {}), ("add_site_vault", {})
    arch = "statics_add_arch", {"loads": 200, "span": 60}
    large = "add_grid", {"span": 60, "size": 0.65, "layers": "ALTERNATE"}
    girder = "truss_add_example", {"panels": 500, "span": 1000, "depth": 100}
    slack = {"element": "1750", "value": 0, "mode": "RESHAPE", "confirmed": True}
    pulled = {"point": "500", "typed": "200"}
    rise = {"part": "arch", "dimension": "RISE", "value": 5}
    pole = {"point": "arch.pole", "typed": "150"}
    deck = "(line-load w (0 0) (300 0) (0 -9) 400) (funicular-through s w.a (150 50) w.b :deck)"
    bridge = [
        ("statics_new", {}),
        (lambda: _ops().statics_run("EXEC_DEFAULT", True, plan=deck), {}),
    ]

    arch2000 = "statics_add_arch", {"loads": 1999, "span": 60}

    def fewer_loads():
        import bpy

        bpy.context.window_manager.operators[-1].loads = 1500

    def close():
        """As a file's sketch is, if the user has stopped its opening."""
        from strutwork_blender.scene import memo
        from strutwork_blender.statics import model

        model._recent.clear()
        memo._forget()
        model.shown(model.bpy.context.active_object)
        _ops().stop_work()

    def to(suffix):
        return {"filepath": str(folder / f"model{suffix}")}

    def plan(name):
        return "import_file", {"filepath": str(CASES / "sketches" / f"{name}.lisp")}

    return [
        ("Dome", [], dome),
        ("Dome of 20,000 members", [], large),
        ("Its Span and Rise", [large], ("resize_grid", {"span": 62})),
        ("Dome: Report", [dome], ("report", to(".html"))),
        ("Dome: Export IFC", [dome], ("export_file", to(".ifc"))),
        ("Dome: Export DXF", [dome], ("export_file", to(".dxf"))),
        ("Dome: Export STL", [dome], ("export_file", to(".stl"))),
        ("Fit Grid to 10,000 faces", [(sheet, {})], ("fit_grid", {"divisions": 5})),
        ("Make Vault of 10,000 faces", [(sheet, {})], ("make_vault", {})),
        ("Tree", [], tree),
        ("Tree of 3 levels", [], ("add_sized_tree", {"levels": 3})),
        ("Vault by Span", [], ("add_sized_vault", {})),
        ("Vault by Span, 16 rings", [], ("add_sized_vault", {"rings": 16, "feet": 8})),
        ("Find Form, 1,000 cells", [(big_diagram, {})], ("find_form", {})),
        ("Subdivide, 1,000 cells", [(big_diagram, {})], ("subdivide", {})),
        ("Vault by Span: Make Solid", [("add_sized_vault", {})], ("make_solid", {})),
        ("Tree: Check", [tree], ("check", {})),
        ("Arch of 200 rods", [], arch),
        ("Arch: Check", [arch], ("check", {})),
        ("arch2000.lisp", [], plan("arch2000")),
        (
            "arch2000.lisp: a load case",
            [plan("arch2000")],
            ("statics_use_case", {"name": "traffic"}),
        ),
        ("Large sketch: a dimension", [plan("arch2000")], ("statics_set_dimension", rise)),
        ("Large sketch: Load", [plan("arch2000")], ("place_load", {"at": (5.3, 0, 7), "size": 3})),
        ("Large sketch: a stopped move", [plan("arch2000")], ("statics_move", pole)),
        ("Large sketch: Support", bridge, ("place_support", {"at": (300, 0, 0), "kind": "PIN"})),
        ("Large sketch: Check, not open", [*bridge, (close, {})], ("check", {})),
        ("Large sketch: Export, not open", [*bridge, (close, {})], ("export_file", to(".lisp"))),
        ("Large sketch: redo panel", [arch2000, (fewer_loads, {})], ("ed.undo_redo", {})),
        ("Chiasso Shed", [], ("statics_add_shed", {})),
        ("Truss", [], ("truss_add_example", {})),
        ("Truss of 2,000 bars: Form Follows", [girder], ("truss_set_force", slack)),
        ("Truss of 2,000 bars: a force point", [girder], ("truss_move_point", pulled)),
        ("Vault on a Site", [], vault),
        ("Vault: Draw", [], ("draw_site", {"points": "0 0, 15 0, 15 7, 8 7, 8 14, 0 14"})),
        ("Vault: a Side", [vault], ("site_set_side", {"index": 0, "length": 21})),
        ("Vault: Check", [vault], ("check", {})),
        ("Layout", [], ("add_site_layout", {})),
        ("Walls", [], ("walls_add_sample", {})),
        ("Walls, 104: Floor", [(lambda: offices(9, 5), {})], ("walls_set_floor", {})),
        ("Walls, 1,004: Floor", [(lambda: offices(24, 20), {})], ("walls_set_floor", {})),
        ("Building", [], hall),
        ("Building: Report", [hall], ("report", to(".html"))),
    ]


class _Clock:
    """Adds up the processor time between two samples that fall in one call of the add-on."""

    spent, last, call = 0.0, 0.0, None

    @classmethod
    def sample(cls, _, frame):
        now, call = time.process_time(), None
        while frame is not None:
            call = frame if "strutwork" in frame.f_globals.get("__name__", "") else call
            frame = frame.f_back
        if call is not None and call is cls.call:
            cls.spent += now - cls.last
        cls.last, cls.call = now, call


def _longest(window, act):
    """Do something, and watch the loop until it has rested for a while."""
    from strutwork_blender import background, modal

    longest, calm, _Clock.spent = 0.0, 0, 0.0
    with nullcontext() if window.browser() else window.context():
        act()
    deadline = time.monotonic() + 200
    while calm < 60:
        assert time.monotonic() < deadline, "It never came to rest"
        yield
        longest, is_idle = max(longest, _Clock.spent), _Clock.spent < 0.004
        is_idle &= not modal.running() and not background.unfinished(stopped=False)
        calm, _Clock.spent = (calm + 1) * is_idle, 0.0
    return longest


def scenario(window):
    import bpy

    from strutwork_blender.keys import Keys
    from window.harness import DIGITS

    keys = Keys()
    folder, words = Path(tempfile.mkdtemp()), os.environ["CLICKS"].split(",")
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"

    def click(name, options):
        if callable(name):
            return name()
        # By a key, since a script's call would wait for all that follows from it.
        keys.clear()
        options = dict(options)
        typed = options.pop("typed", "")
        keys.bind("Window", name if "." in name else f"strutwork.{name}", {"type": "F8"}, **options)
        window.mouse = 600, 500
        window.event("MOUSEMOVE", "NOTHING")
        window.event("F8", "PRESS")
        window.event("F8", "RELEASE")
        for key in [*(DIGITS[int(d)] for d in typed), "RET"] * bool(typed):
            window.event(key, "PRESS")
            window.event(key, "RELEASE")
        return None

    yield from window.open_sidebar()
    sys.modules["__main__"].PACE = 0
    signal.signal(signal.SIGPROF, _Clock.sample)
    signal.setitimer(signal.ITIMER_PROF, 0.004, 0.004)
    yield from _longest(window, lambda: None)
    rows = [("Baseline: a redraw", [(yield from _longest(window, window.area.tag_redraw))])]
    for name, before, (operator, options) in _clicks(folder):
        if not any(word in name for word in words):
            continue
        bpy.data.batch_remove(bpy.data.objects)
        yield from _longest(window, bpy.ops.ed.undo_push)
        for each in before:
            yield from _longest(window, lambda each=each: click(*each))
        acts = [lambda operator=operator, options=options: click(operator, options)]
        if operator in ("report", "export_file"):
            yield from _longest(window, acts.pop())
            yield from window.until(window.browser, 10)
            if operator == "report":
                window.browser().spaces.active.active_operator.show = False
            acts = [lambda: window.event("RET", "PRESS")]
            yield from window.move(600, 500)
        else:
            acts += [bpy.ops.ed.undo, bpy.ops.ed.redo]
        rows.append((name, []))
        for act in acts:
            rows[-1][1].append((yield from _longest(window, act)))
        assert bpy.data.objects or "lattice" in name, f"{name} made nothing"
    print(f"PAUSE {'Seconds':28} click  undo  redo")
    for name, times in rows:
        verdict = "met" if max(times) <= TARGET else "MISSED"
        print(f"PAUSE {name:28} {'  '.join(f'{each:.2f}' for each in times):18} {verdict}")


if __name__ == "__main__":
    sys.path[:0] = [str(CASES.parents[1] / "tools")]
    from window.test_application import run_scenario

    os.environ["CLICKS"] = ",".join(sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        output = run_scenario("benchmarks.pauses.scenario", Path(scratch))
    print("\n".join(line[6:] for line in output.splitlines() if line.startswith("PAUSE")))
