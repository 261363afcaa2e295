"""A frame's members as things to build: extruded profiles, with their types and materials."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...arrays import Ints
from ...frame import Material
from ...frame.sections import MATERIALS, Shape
from ...frame.spans import supported
from .frames import FramePart
from .identity import Identity
from .project import NEWTONS, Project, flag, measure
from .step import label, listed, real, reals, text

PLACEHOLDER = "Placeholder: no section was chosen"
#: The sine of the angle within which a member is upright, or level.
_PLUMB = 0.02
_MATERIALS = {
    "steel": "Steel S235",
    "steel-355": "Steel S355",
    "aluminium": "Aluminium 6061-T6",
    "timber": "Softwood",
}
_TIMBER, _METAL, _UNSIZED = (0.76, 0.6, 0.4), (0.55, 0.58, 0.62), (0.95, 0.55, 0.75)


@dataclass(frozen=True)
class Profile:
    """The entities of one section. A placeholder has no `profile_set`, no `usage` and no `area`."""

    key: str
    name: str
    entity: str
    profile_set: str = ""
    usage: str = ""
    area: float = 0.0


def profiles(project: Project, part: FramePart, key: str) -> list[Profile]:
    """One for each member that is written."""
    sections, frame, add = part.sections, part.frame, project.add
    if sections is None:
        rod = add(f"IFCCIRCLEPROFILEDEF(.AREA.,'Placeholder',$,{real(part.placeholder / 2)})")
        return [Profile(f"{key} placeholder", PLACEHOLDER, rod)] * len(part.written)
    sizes = [sections.each(v, frame) for v in (sections.diameters, sections.widths, sections.walls)]
    kinds, firsts, which = np.unique(
        np.column_stack(sizes), axis=0, return_index=True, return_inverse=True
    )
    names, shape = sections.names(frame), Shape.of(*kinds.T)
    material, found = _material(project, sections.material), []
    for at, first in enumerate(firsts.tolist()):
        name, area = label(names[first]), float(shape.area[at])
        depth, width, wall = kinds[at].tolist()
        entity = add(_outline(name, depth, width, wall, bool(shape.solid[at])))
        # A member that bends along its depth, z, turns about y.
        values = {
            "CrossSectionArea": measure("AREA", area),
            "MomentOfInertiaY": measure("MOMENTOFINERTIA", shape.inertia[at, 1]),
            "MomentOfInertiaZ": measure("MOMENTOFINERTIA", shape.inertia[at, 0]),
            "TorsionalConstantX": measure("MOMENTOFINERTIA", shape.torsion[at]),
        }
        add(f"IFCPROFILEPROPERTIES('Pset_ProfileMechanical',$,{project.values(values)},{entity})")
        made = add(f"IFCMATERIALPROFILE({name},$,{material},{entity},$,$)")
        profile_set = add(f"IFCMATERIALPROFILESET({name},$,({made}),$)")
        usage = add(f"IFCMATERIALPROFILESETUSAGE({profile_set},10,$)")
        own = f"{key} section {kinds[at].tolist()}"
        found.append(Profile(own, names[first], entity, profile_set, usage, area))
    return [found[at] for at in which.ravel()[part.written].tolist()]


def _outline(name: str, depth: float, width: float, wall: float, solid: bool) -> str:
    start = f"PROFILEDEF(.AREA.,{name},$"
    if not width:
        hollow = f"IFCCIRCLEHOLLOW{start},{reals((depth / 2, wall))})"
        return f"IFCCIRCLE{start},{real(depth / 2)})" if solid else hollow
    if solid:
        return f"IFCRECTANGLE{start},{reals((width, depth))})"
    # As `Shape` has them, but clear of the limit that the schema sets.
    corner = min(wall, (1 - 1e-6) * (min(width, depth) / 2 - wall))
    return f"IFCRECTANGLEHOLLOW{start},{reals((width, depth, wall, corner, 1.5 * corner))})"


def _material(project: Project, material: Material) -> str:
    known = [_MATERIALS.get(name, name) for name, each in MATERIALS.items() if each == material]
    timber, numbers = material.is_timber, f"E {material.modulus:g}, f {material.strength:g} MPa"
    name = known[0] if known else f"{'Timber' if timber else 'Metal'}, {numbers}"
    category = "wood" if timber else name.split()[0].lower() if known else ""
    about = text(f"{numbers}, {material.density:g} kg/m3")
    entity = f"IFCMATERIAL({label(name)},{about},{label(category)})"
    if project.has(entity):
        return project.shared(entity)
    found, strength = project.shared(entity), measure("PRESSURE", 1e6 * material.strength)
    sets = {
        "Pset_MaterialCommon": {"MassDensity": measure("MASSDENSITY", material.density)},
        "Pset_MaterialMechanical": {
            "YoungModulus": measure("MODULUSOFELASTICITY", 1e6 * material.modulus),
            "ShearModulus": measure("MODULUSOFELASTICITY", 1e6 * material.shear_modulus),
        },
        "Strutwork_Material": {"Strength": strength},
    }
    if category == "steel":
        sets["Pset_MaterialSteel"] = {"YieldStress": strength}
    project.describe_material(found, sets, _TIMBER if timber else _METAL)
    return found


def _kinds(part: FramePart) -> list[tuple[str, str]]:
    """Each member's class and predefined type.

    A column is upright, and bends or stands on a support. A beam is level, and bends.
    """
    kept, rise = part.written, part.axes[:, 0, 2]
    ends, bends = part.frame.members[kept], part.joints.beams[kept]
    feet = np.where(rise > 0, ends[:, 0], ends[:, 1])
    upright = np.hypot(part.axes[:, 0, 0], part.axes[:, 0, 1]) < _PLUMB
    tests = [
        part.joints.tension_only[kept],
        upright & (bends | supported(part.frame)[feet]),
        bends & (np.abs(rise) < _PLUMB),
    ]
    kinds = ("Member", "BRACE"), ("Column", "COLUMN"), ("Beam", "BEAM"), ("Member", "MEMBER")
    choice: Ints = np.select(tests, [0, 1, 2], 3)
    return [kinds[at] for at in choice.tolist()]


def member_names(part: FramePart) -> list[str]:
    """For each member that is written, as STEP has text."""
    names = part.names("member")
    return [label(names[at]) if names else f"'Member {at}'" for at in part.written.tolist()]


def add_members(
    project: Project, part: FramePart, identity: Identity, sections: list[Profile], parent: str
) -> list[str]:
    """The elements, from node to node. The placement `parent` is at the project's origin."""
    frame, kept, add = part.frame, part.written, project.add
    starts = (part.nodes - project.origin)[frame.members[kept, 0]].tolist()
    lengths, zero = frame.lengths[kept].tolist(), project.point((0, 0, 0))
    results, density = _results(part), part.sections.material.density if part.sections else 0.0
    about = "$" if part.sections else text(PLACEHOLDER)
    shapes: dict[tuple[str, str], tuple[str, str]] = {}
    typed: dict[tuple[Profile, str, str], list[str]] = defaultdict(list)
    elements = []
    purposes = {role: label(role) for role in set(part.roles)}
    for number, key, name, profile, (kind, role), start, (x, y), length, result in zip(
        kept.tolist(),
        identity.members,
        member_names(part),
        sections,
        _kinds(part),
        starts,
        part.axes[:, :2].tolist(),
        lengths,
        results,
        strict=True,
    ):
        # An element is extruded along its z, and its profile's x is the member's y.
        position = project.position(start, project.direction(x), project.direction(y))
        if (size := (profile.entity, real(length))) not in shapes:
            line = add(f"IFCPOLYLINE(({zero},{project.point((0, 0, length))}))")
            shapes[size] = line, project.extrusion(profile.entity, length)
            if not profile.usage:
                project.paint(shapes[size][1], project.style("Placeholder", _UNSIZED))
        line, solid = shapes[size]
        views = project.view("Body", "SweptSolid", solid), project.view("Axis", "Curve3D", line)
        purpose = purposes[part.roles[number]] if purposes else "$"
        placed = f"{project.placement(parent, position)},{project.shape(*views)}"
        element = project.rooted(
            kind.upper(), key, f"{name},{about},{purpose},{placed},'{number}',.{role}."
        )
        sizes = {"Length": length}
        if area := profile.area:
            volume = area * length
            sizes |= {"CrossSectionArea": area, "NetVolume": volume, "NetWeight": volume * density}
        project.quantify(key, element, kind, sizes)
        project.describe(key, element, "Strutwork_Member", result)
        typed[profile, kind, role].append(element)
        elements.append(element)
    for (profile, kind, role), alike in typed.items():
        _add_type(project, profile, kind, role, alike)
    return elements


def _results(part: FramePart) -> list[dict[str, str]]:
    analysis, found = part.analysis, [dict[str, str]() for _ in part.written]
    bends = analysis is not None and part.frame.end_moments is not None
    columns = {
        "AxialForce": ("FORCE", NEWTONS, part.forces),
        "BendingMoment": ("TORQUE", NEWTONS, analysis.moments if analysis and bends else None),
        "Utilization": ("RATIO", 1.0, analysis.utilization if analysis else None),
    }
    for name, (kind, scale, values) in columns.items():
        if values is not None:
            # A member that has buckled is used without bound.
            numbers = np.minimum(scale * values[part.written], 1e30).tolist()
            for result, number in zip(found, numbers, strict=True):
                result[name] = measure(kind, number)
    return found


def _add_type(project: Project, profile: Profile, kind: str, role: str, alike: list[str]) -> None:
    key, elements = f"{profile.key} {role}", listed(alike)
    attributes = f"{label(profile.name)},$,$,$,$,$,$,.{role}."
    entity = project.rooted(f"{kind.upper()}TYPE", key, attributes)
    project.relate("DEFINESBYTYPE", key, f"{elements},{entity}")
    project.describe(key, ",".join(alike), f"Pset_{kind}Common", {"LoadBearing": flag(True)})
    if profile.usage:
        project.relate("ASSOCIATESMATERIAL", f"{key} type", f"({entity}),{profile.profile_set}")
        project.relate("ASSOCIATESMATERIAL", key, f"{elements},{profile.usage}")
