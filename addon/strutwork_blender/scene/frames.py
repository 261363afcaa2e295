"""Writes a frame as an ordinary mesh with named attributes."""

from __future__ import annotations

from typing import Any

import numpy as np

from strutwork.arrays import Ints, sum_by
from strutwork.frame import Frame

from .meshes import write_attribute, write_lines


def write_frame(mesh: Any, frame: Frame, faults: Ints) -> None:
    """Nodes become vertices with `load` and `reaction`; members, edges with `force` and `fault`."""
    write_lines(mesh, frame.nodes, frame.members)
    if frame.forces is not None:
        write_attribute(mesh, "force", "EDGE", frame.forces)
    write_attribute(mesh, "fault", "EDGE", np.isin(np.arange(len(frame.members)), faults))
    external = frame.external
    for name, which in (("load", external.is_load), ("reaction", ~external.is_load)):
        sums = sum_by(external.nodes[which], external.vectors[which], len(frame.nodes))
        write_attribute(mesh, name, "POINT", sums)
