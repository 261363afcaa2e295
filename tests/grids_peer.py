"""The same frame in PyNiteFEA, as an independent check and as the benchmark's peer."""

import numpy as np
from Pynite import FEModel3D


def pynite_model(frame, rigidities, loads):
    """Bars of stiffness EA between pinned nodes, under (n, 3) loads."""
    model = FEModel3D()
    model.add_material("unit", 1.0, 0.4, 0.25, 0.0)
    held = np.zeros(frame.nodes.shape, bool)
    held[frame.supports.nodes] = frame.supports.fixed
    for node, point in enumerate(frame.nodes.tolist()):
        model.add_node(f"N{node}", *point)
        model.def_support(f"N{node}", *held[node].tolist(), True, True, True)
        for axis in np.flatnonzero(loads[node]):
            model.add_node_load(f"N{node}", "F" + "XYZ"[axis], float(loads[node, axis]))
    for member, (a, b) in enumerate(frame.members.tolist()):
        model.add_section(f"S{member}", float(rigidities[member]), 1.0, 1.0, 1.0)
        model.add_member(f"M{member}", f"N{a}", f"N{b}", "unit", f"S{member}")
        model.def_releases(f"M{member}", Ryi=True, Rzi=True, Ryj=True, Rzj=True)
    return model


def pynite_results(model):
    """Forces with tension positive, displacements and reactions, of a solved model."""

    def per_node(*names):
        return np.array(
            [[getattr(n, name)["Combo 1"] for name in names] for n in model.nodes.values()]
        )

    forces = -np.array([member.axial(0) for member in model.members.values()])
    return forces, per_node("DX", "DY", "DZ"), per_node("RxnFX", "RxnFY", "RxnFZ")
