"""A building's walls with their openings, doors and windows, and its slabs and spaces."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...walls import Building
from ...walls.axes import Plane, coordinates
from ...walls.members import Member
from ...walls.openings import Opening
from ...walls.solids import _filled, _loops
from .project import Project, Storey, distinct
from .step import label, listed, real, reals
from .wall_solids import Prism, WallSolid, offset, tidy_loops, wall_solids

#: Metres. A sketch gives no thickness for a door's leaf or a window's pane.
_LEAF = 0.04
_LOOKS = {"door": ((0.55, 0.38, 0.22), 0.0), "window": ((0.6, 0.8, 0.9), 0.6)}


@dataclass(frozen=True)
class _Axes:
    """An element's own axes: their origin about the building's, their x, and their level."""

    start: complex
    along: complex
    level: float

    def of(self, points: Floats) -> Floats:
        """(k, 2 or 3) points of the building, in these axes."""
        plan = coordinates((points[:, :2] @ [1, 1j] - self.start) / self.along)
        return np.hstack([plan, points[:, 2:] - self.level])


def add_walls(
    project: Project, building: Building, material: str = "$"
) -> dict[int, tuple[str, str]]:
    """The key and the entity of each wall that is built, by its index in the sketch.

    A sketch names no `material`, so by default a wall's one layer has none.
    """
    if not building.members:
        return {}
    writer = _Writer(project, building, material)
    for opening in building.openings:
        if not opening.fault:
            writer.find_voids(opening)
    walls = {wall.member.index: writer.add_wall(wall) for wall in writer.solids}
    writer.add_types()
    writer.add_fillings()
    writer.add_spaces()
    writer.add_slabs()
    return walls


class _Writer:
    def __init__(self, project: Project, building: Building, material: str) -> None:
        import shapely

        self.project, self.building, self.sketch = project, building, building.solution.sketch
        self.solids, self.near = wall_solids(building), 1000 * building.hair
        self.material = material
        self.digits = round(-np.log10(self.near)) + 2
        self.tree = shapely.STRtree([wall.claims[0].outline for wall in self.solids])
        # Joints are in the order of their names, so the smaller ends are the earlier name.
        self.ends = {m: sorted(self.sketch.walls[m.index].ends) for m in building.members}
        names = (" ".join(self.sketch.names[end] for end in ends) for ends in self.ends.values())
        keys = distinct(f"{project.key} wall {name}" for name in names)
        self.keys = dict(zip(self.ends, keys, strict=True))
        constraints = [self.sketch.constraints[each.index] for each in building.openings]
        self.names = [self.sketch.names[each.joints[1]] for each in constraints]
        keys = distinct(
            f"{project.key} {each.kind} {name}"
            for each, name in zip(constraints, self.names, strict=True)
        )
        self.marks = dict(zip(building.openings, zip(keys, self.names, strict=True), strict=True))
        self.voids: dict[Member, list[tuple[Opening, Prism]]] = defaultdict(list)
        self.holes: dict[Opening, dict[Member, str]] = defaultdict(dict)
        self.typed: dict[str, list[str]] = defaultdict(list)

    def find_voids(self, opening: Opening) -> None:
        """An opening is cut from each wall by itself, and reaches clear of that wall's faces."""
        import shapely

        cut = Prism(opening.outline, opening.bottom, opening.top)
        outlines = {
            member: shapely.polygons(coordinates(np.array(member.rectangle(low, high, grow))))
            if member.plain
            else member.band(low, high, grow)
            for member, low, high in (*opening.spans, *opening.leaves)
            for grow in [0.1 * member.thickness]
        }
        inside = offset(cut.outline, -self.near)
        for wall in (self.solids[at] for at in sorted(self.tree.query(inside, "intersects"))):
            if not wall.claims[0].overlaps(cut, self.near):
                continue
            # A wall that takes a junction has some of the opening beyond its own axis.
            own, needed = outlines.get(wall.member), inside & wall.claims[0].outline
            fits = own is not None and own.contains(needed)
            self.voids[wall.member].append((opening, cut._replace(outline=own) if fits else cut))

    def add_wall(self, wall: WallSolid) -> tuple[str, str]:
        project, member, key = self.project, wall.member, self.keys[wall.member]
        axis, section = member.axis, member.section
        chord = axis.end - axis.start
        axes = _Axes(axis.start, chord / abs(chord) if chord else 1, min(member.bases))
        storey = project.storey_at(axes.level)
        placement = self._placement(storey, axes)
        voids = [void for _, void in self.voids[member]]
        views = [*self._wall_body(wall, voids, axes), self._axis(member, axes)]
        title = self.sketch.title(member.index)
        name, tag = label("W" + title[1:]), label(title.removeprefix("wall "))
        entity = project.rooted(
            "WALL", key, f"{name},$,$,{placement},{project.shape(*views)},{tag},$"
        )
        project.contain(storey, entity)
        sizes = {"Length": axis.length, "Width": member.thickness, "Height": max(section.height)}
        sizes["GrossVolume"] = wall.volume([], self.near)
        sizes["NetVolume"] = wall.volume(voids, self.near)
        project.quantify(key, entity, "Wall", sizes)
        if len(set(section.left)) == len(set(section.right)) == 1:
            width = real(member.thickness)
            offset = f".AXIS2.,.POSITIVE.,{real(-section.right[0])},$"
            usage = project.add(f"IFCMATERIALLAYERSETUSAGE({self._layers(width)},{offset})")
            project.relate("ASSOCIATESMATERIAL", key, f"({entity}),{usage}")
            self.typed[width].append(entity)
        elif self.material != "$":
            project.relate("ASSOCIATESMATERIAL", key, f"({entity}),{self.material}")
        for opening, void in self.voids[member]:
            own, name = self.marks[opening]
            # Readers cut a mesh badly. Its openings are already cut, and are only for reference.
            shape = project.shape(self._body([void], axes, "Body" if wall.prisms else "Reference"))
            placed = f"{project.placement(placement, project.at_rest)},{shape}"
            attributes = f"{label(f'Opening {name}')},$,$,{placed},$,.OPENING."
            hole = project.rooted("OPENINGELEMENT", f"{own}\n\n{key}", attributes)
            project.relate("VOIDSELEMENT", f"{own}\n\n{key}", f"{entity},{hole}")
            self.holes[opening][member] = hole
        return key, entity

    def add_types(self) -> None:
        project = self.project
        for width, walls in self.typed.items():
            key, name = f"{project.key} wall type {width}", f"'Wall {1000 * float(width):g}'"
            entity = project.rooted("WALLTYPE", key, f"{name},$,$,$,$,$,$,.NOTDEFINED.")
            project.relate("DEFINESBYTYPE", key, f"{listed(walls)},{entity}")
            project.relate("ASSOCIATESMATERIAL", key, f"({entity}),{self._layers(width)}")

    def add_fillings(self) -> None:
        """Each door or window is a leaf in the middle of the wall that has the most of it."""
        import shapely

        project = self.project
        for opening, holes in self.holes.items():
            (key, name), kind = self.marks[opening], opening.kind
            constraint = self.sketch.constraints[opening.index]
            width, height, _ = self.building.solution.values.opening(constraint)
            host = max(opening.spans, key=lambda span: span[2] - span[1])[0]
            line = _middle_line(opening, host)
            chord = complex(line[-1] - line[0])
            axes = _Axes(complex(line[0]), chord / abs(chord), opening.top - height)
            half = min(_LEAF, host.thickness / 2) / 2
            outline = shapely.linestrings(coordinates(line)).buffer(
                half, cap_style="flat", join_style="mitre"
            )
            solids = self._extrusions([Prism(outline, axes.level, opening.top)], axes)
            for solid in solids:
                project.paint(solid, project.style(kind.capitalize(), *_LOOKS[kind]))
            shape = project.shape(project.view("Body", "SweptSolid", ",".join(solids)))
            storey = project.storey_at(min(host.bases))
            attributes = (
                f"{label(f'{kind.capitalize()} {name}')},$,$,{self._placement(storey, axes)},"
                f"{shape},{label(name)},{reals((height, width))},.{kind.upper()}.,$,$"
            )
            entity = project.rooted(kind.upper(), key, attributes)
            project.relate(
                "FILLSELEMENT", key, f"{holes.get(host) or min(holes.values())},{entity}"
            )
            project.contain(storey, entity)
            sizes = {"Width": width, "Height": height, "Area": width * height}
            project.quantify(key, entity, kind.capitalize(), sizes)

    def add_spaces(self) -> None:
        """A room is known by the first of its walls, its side of that, and the next wall."""
        import shapely

        project, origin, rooms = self.project, self.building.origin, self.building.rooms
        shift = origin.real, origin.imag
        outlines = [shapely.transform(room.outline, lambda xy: xy - shift) for room in rooms]
        bounds = [self._around(o, room.level) for o, room in zip(outlines, rooms, strict=True)]
        keys = distinct(f"{project.key} room {key}" for key, _ in bounds)
        spaces = defaultdict(list)
        for at, (room, outline, key) in enumerate(zip(rooms, outlines, keys, strict=True)):
            storey, height = project.storey_at(room.level), bounds[at][1] - room.level
            placed = self._flat(storey, Prism(outline, room.level, room.level + height))
            attributes = f"'R{at + 1}',$,$,{placed},'Room {at + 1}',.ELEMENT.,.INTERNAL.,$"
            spaces[storey].append(project.rooted("SPACE", key, attributes))
            sizes = {"Height": height, "NetFloorArea": room.area, "NetVolume": room.area * height}
            project.quantify(key, spaces[storey][-1], "Space", sizes)
        for storey, entities in spaces.items():
            project.aggregate(storey.key, storey.entity, entities)

    def add_slabs(self) -> None:
        """A slab is known by its storey, and its place there by the first wall round its edge."""
        import shapely

        project, thickness, slabs = self.project, self.building._slab, []
        for level, footprint in self.building.storeys if thickness else ():
            closed = [part for part in shapely.get_parts(footprint) if len(part.interiors)]
            parts = shapely.get_parts(_filled(closed)) if closed else ()
            parts = sorted(parts, key=lambda part: self._around(part, level)[0])
            slabs += [(at, Prism(part, level - thickness, level)) for at, part in enumerate(parts)]
        for number, (at, slab) in enumerate(slabs, 1):
            storey, area = project.storey_at(slab.high), slab.outline.area
            key = f"{storey.key} slab {at}"
            attributes = f"'Floor {number}',$,$,{self._flat(storey, slab)},$,.FLOOR."
            entity = project.rooted("SLAB", key, attributes)
            project.contain(storey, entity)
            sizes = {"Width": thickness, "Perimeter": slab.outline.length, "NetArea": area}
            project.quantify(key, entity, "Slab", sizes | {"NetVolume": area * thickness})

    def _around(self, outline: Any, level: float) -> tuple[str, float]:
        """A key from the storey's walls along an outline, and the lowest of their tops."""
        import shapely

        ring: Plane = _loops(outline)[0][0] @ np.array([1, 1j])
        sides = np.roll(ring, -1) - ring
        storey, found = self.project.storey_at(level), []
        edges = shapely.linestrings(coordinates(ring[:, None] + sides[:, None] * [0.01, 0.99]))
        for edge, at in self.tree.query(edges, "dwithin", 10 * self.near).T.tolist():
            member = self.solids[at].member
            if self.project.storey_at(min(member.bases)) is storey:
                found.append((edge, self.ends[member], at))
        if not found:
            return "", level + min(min(m.section.height) for m in self.building.members)
        found.sort()
        first = min(range(len(found)), key=lambda at: found[at][1])
        walls = [self.solids[at].member for _, _, at in found[first:] + found[:first]]
        axis, edge = walls[0].axis, found[first][0]
        way = axis.tangent(axis.nearest(complex(ring[edge] + sides[edge] / 2)))
        forward = [*self.sketch.walls[walls[0].index].ends] == self.ends[walls[0]]
        side = bool((sides[edge] / way).real > 0) == forward
        following = next((wall for wall in walls if wall is not walls[0]), walls[0])
        top = min(
            float(wall.top(wall.shares).min()) if not wall.level else wall.level[1]
            for wall in walls
        )
        return f"{self.keys[walls[0]]}\n\n{side}\n\n{self.keys[following]}", top

    def _layers(self, width: str) -> str:
        layer = self.project.shared(f"IFCMATERIALLAYER({self.material},{width},$,$,$,$,$)")
        return self.project.shared(f"IFCMATERIALLAYERSET(({layer}),$,$)")

    def _placement(self, storey: Storey, axes: _Axes) -> str:
        project = self.project
        start = axes.start + (self.building.origin - complex(*project.origin[:2]))
        at = np.round([start.real, start.imag, axes.level - storey.level], self.digits + 2)
        x = project.direction(np.round([axes.along.real, axes.along.imag, 0], 12))
        return project.placement(storey.placement, project.position(at, project.upward, x))

    def _flat(self, storey: Storey, prism: Prism) -> str:
        """The placement and the shape of a slab or a space."""
        axes = _Axes(complex(*prism.outline.bounds[:2]), 1, prism.low)
        return f"{self._placement(storey, axes)},{self.project.shape(self._body([prism], axes))}"

    def _axis(self, member: Member, axes: _Axes) -> str:
        axis, is_arc = member.axis, not (member.axis.straight or member.axis.controls)
        points = axes.of(coordinates(axis.at([0, 0.5, 1] if is_arc else axis.samples)))
        segments = "(IFCARCINDEX((1,2,3)))" if is_arc else "$"
        curve = self.project.curve(points.round(self.digits).tolist(), segments)
        return self.project.view("Axis", "Curve2D", curve)

    def _wall_body(self, wall: WallSolid, voids: Sequence[Prism], axes: _Axes) -> list[str]:
        """None for a wall that lies wholly within others."""
        project = self.project
        if wall.manifold is not None and not wall.prisms:
            corners, triangles = wall.mesh(voids, self.near)
            if not len(triangles):
                return []
            points = axes.of(corners).round(self.digits).tolist()
            table = project.add(
                f"IFCCARTESIANPOINTLIST3D({listed(f'({reals(p)})' for p in points)})"
            )
            faces = listed(f"({a},{b},{c})" for a, b, c in (triangles + 1).tolist())
            mesh = project.add(f"IFCTRIANGULATEDFACESET({table},$,.T.,{faces},$)")
            return [project.view("Body", "Tessellation", mesh)]
        solids = self._extrusions(wall.prisms, axes)
        for point, normal in wall.planes:
            at, tip = axes.of(np.array([point, point + normal]))
            z = project.direction((tip - at).round(12))
            position = project.position(at.round(self.digits), z, project.direction((0, 1, 0)))
            beyond = project.add(f"IFCHALFSPACESOLID({project.add(f'IFCPLANE({position})')},.F.)")
            solids = [
                project.add(f"IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,{solid},{beyond})")
                for solid in solids
            ]
        kind = "Clipping" if wall.planes else "SweptSolid"
        return [project.view("Body", kind, ",".join(solids))] if solids else []

    def _body(self, prisms: Sequence[Prism], axes: _Axes, name: str = "Body") -> str:
        return self.project.view(name, "SweptSolid", ",".join(self._extrusions(prisms, axes)))

    def _extrusions(self, prisms: Sequence[Prism], axes: _Axes) -> list[str]:
        return [
            self.project.extrusion(
                self._profile([axes.of(loop).round(self.digits) for loop in loops]),
                prism.high - prism.low,
                prism.low - axes.level,
            )
            for prism in prisms
            for loops in tidy_loops(prism.outline, 5 * self.near)
        ]

    def _profile(self, loops: Sequence[Floats]) -> str:
        project, outer = self.project, loops[0]
        low, high = outer.min(axis=0), outer.max(axis=0)
        cornered = (np.minimum(outer - low, high - outer) < self.near / 10).all()
        if len(loops) == 1 and len(outer) == 4 and cornered:
            centre = project.shared(f"IFCAXIS2PLACEMENT2D({project.point((low + high) / 2)},$)")
            return project.shared(f"IFCRECTANGLEPROFILEDEF(.AREA.,$,{centre},{reals(high - low)})")
        rim, *holes = (
            project.curve(loop.tolist(), f"(IFCLINEINDEX(({','.join(map(str, order))})))")
            for loop in loops
            for order in [[*range(1, len(loop) + 1), 1]]
        )
        if holes:
            return project.add(f"IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,{rim},{listed(holes)})")
        return project.add(f"IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{rim})")


def _middle_line(opening: Opening, host: Member) -> Any:
    """Points in plan from jamb to jamb, halfway between the faces of the `host`."""
    axis = host.axis
    if axis.straight:
        jambs = np.array(
            [m.axis.at(each / m.axis.length) for m, *stations in opening.spans for each in stations]
        )
        along = ((jambs - axis.start) / (axis.end - axis.start)).real
        shares = np.array([along.min(), along.max()])
    else:
        shares = np.linspace(*opening.spans[0][1:], 9) / axis.length
    left, right = host.sides(shares)
    return (left + right) / 2
