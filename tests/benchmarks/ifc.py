"""Times the IFC file of a space frame of 20,000 members, beside ifcopenshell's own writer."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.pictures import space_frame
from strutwork.formats.ifc import write_ifc
from strutwork.frame import Joints, Loading, Sections, analyse


def timed(words, model, path):
    start = time.process_time()
    write_ifc(model, path)
    print(f"{words}: {time.process_time() - start:.2f} s, {path.stat().st_size / 1e6:.0f} MB")


def peer(frame, count=500):
    """Seconds for the members' solids through ifcopenshell's API, judged by the first `count`."""
    import ifcopenshell.api

    run, start = ifcopenshell.api.run, time.process_time()
    file = run("project.create_file")
    run("root.create_entity", file, ifc_class="IfcProject")
    run("unit.assign_unit", file)
    context = run("context.add_context", file, context_type="Model")
    profile = file.createIfcCircleHollowProfileDef("AREA", None, None, 30.0, 3.0)
    for node, length in zip(frame.members[:count, 0], frame.lengths.tolist(), strict=False):
        member, matrix = run("root.create_entity", file, ifc_class="IfcMember"), np.eye(4)
        matrix[:3, 3] = frame.nodes[node]
        run("geometry.edit_object_placement", file, product=member, matrix=matrix)
        shape = {"context": context, "profile": profile, "depth": length}
        body = run("geometry.add_profile_representation", file, **shape)
        run("geometry.assign_representation", file, product=member, representation=body)
    file.to_string()
    return (time.process_time() - start) * len(frame.members) / count


if __name__ == "__main__":
    frame = space_frame()
    count = len(frame.members)
    print(f"{count:,} members. The target is 5 s.")
    rigid = replace(frame, joints=Joints.all("rigid", count))
    sections = Sections(np.random.default_rng(0).choice([0.2191, 0.273, 0.3239], count), 0.01)
    weight = analyse(frame, Loading(plan=0.1, self_weight=True), sections)
    weather = analyse(rigid, Loading(0.01, snow=0.01, wind=0.01), sections)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed("Without sections", frame, folder / "bare.ifc")
        for words, result in (("Analysed", weight), ("Rigid, in snow and wind", weather)):
            assert result.frame.forces is not None
            timed(f"{words}, {len(result.cases)} cases", result, folder / f"{len(words)}.ifc")
        timed("Analysed, over its earlier file", weight, folder / "8.ifc")
    print(f"ifcopenshell, solids only: {peer(frame):.1f} s")
