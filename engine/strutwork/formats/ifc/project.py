"""What every IFC file has: units, contexts, a site, a building, storeys, and sets of properties."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .step import Step, global_id, label, listed, real, reals, text

#: The file is in newtons, and a model in kilonewtons.
NEWTONS = 1000.0
#: The set of properties that holds a verdict.
RESULT = "Strutwork_Result"
#: Metres along x, y and z. A model that starts further out is written about a point near itself.
_FAR = 1e3, 1e3, 1e4
_BASE_UNITS = {
    "LENGTH": "$,.METRE.",
    "AREA": "$,.SQUARE_METRE.",
    "VOLUME": "$,.CUBIC_METRE.",
    "PLANEANGLE": "$,.RADIAN.",
    "MASS": ".KILO.,.GRAM.",
    "FORCE": "$,.NEWTON.",
    "PRESSURE": "$,.PASCAL.",
}
_DERIVED_UNITS = {
    "LINEARFORCE": {"FORCE": 1, "LENGTH": -1},
    "LINEARSTIFFNESS": {"FORCE": 1, "LENGTH": -1},
    "TORQUE": {"FORCE": 1, "LENGTH": 1},
    "ROTATIONALSTIFFNESS": {"FORCE": 1, "LENGTH": 1, "PLANEANGLE": -1},
    "MASSDENSITY": {"MASS": 1, "LENGTH": -3},
    "MODULUSOFELASTICITY": {"FORCE": 1, "LENGTH": -2},
    "MOMENTOFINERTIA": {"LENGTH": 4},
}
_QUANTITIES = {
    **dict.fromkeys(("Length", "Width", "Height", "Perimeter"), "LENGTH"),
    **dict.fromkeys(("Area", "CrossSectionArea", "NetArea", "NetFloorArea"), "AREA"),
    **dict.fromkeys(("GrossVolume", "NetVolume"), "VOLUME"),
    "NetWeight": "WEIGHT",
}


@dataclass(frozen=True)
class Storey:
    """Its entity, its placement and its identifier; `level` is its height in the model."""

    entity: str
    placement: str
    key: str
    level: float


def origin_near(corner: Floats) -> Floats:
    """(3,) the site's origin, for a model whose lowest coordinates are these."""
    return np.where(np.abs(corner) < _FAR, 0.0, np.round(corner, -2))


def distinct(keys: Iterable[str]) -> list[str]:
    """The keys, with a count after each that has come before."""
    seen, found = Counter[str](), []
    for key in keys:
        found.append(f"{key}\n{seen[key]}" if seen[key] else key)
        seen[key] += 1
    return found


def measure(kind: str, value: float) -> str:
    """A number with its type, such as FORCE for an IfcForceMeasure."""
    return f"IFC{kind}MEASURE({real(value)})"


def flag(value: bool) -> str:
    return "IFCBOOLEAN(.T.)" if value else "IFCBOOLEAN(.F.)"


def words(value: str) -> str:
    """A text with its type; empty if there is none."""
    return value and f"IFCTEXT({text(value)})"


class Project(Step):
    """Parts are placed about `origin`, which the site's own placement alone holds.

    Every identifier derives from `key`. `remark` is the project's description, and its building's.
    """

    def __init__(
        self, title: str, key: str, origin: Floats, levels: Sequence[float], remark: str
    ) -> None:
        super().__init__()
        self.key, self.origin = key, origin
        self.upward, self.at_rest = self.direction((0, 0, 1)), self.position((0, 0, 0))
        model = self.add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,{self.at_rest},$)")
        self._contexts = {
            name: self.add(
                f"IFCGEOMETRICREPRESENTATIONSUBCONTEXT('{name}','Model',*,*,*,*,{model},$,{view},$)"
            )
            for name, view in (
                ("Body", ".MODEL_VIEW."),
                ("Axis", ".GRAPH_VIEW."),
                ("Reference", ".MODEL_VIEW."),
            )
        }
        named = f"{label(title)},{text(remark)},$"
        self.entity = self.rooted("PROJECT", key, f"{named},$,$,({model}),{self._units()}")
        far = ",".join(f"{each:.0f}." for each in origin.tolist())
        ground = self.placement("$", self._axes(self.shared(f"IFCCARTESIANPOINT(({far}))")))
        site = self.rooted("SITE", f"{key} site", f"'Site',$,$,{ground},$,$,.ELEMENT.,$,$,$,$,$")
        self.base = self.placement(ground, self.at_rest)
        self.building = self.rooted(
            "BUILDING", f"{key} building", f"{named},{self.base},$,$,.ELEMENT.,$,$,$"
        )
        self.aggregate(key, self.entity, [site])
        self.aggregate(f"{key} site", site, [self.building])
        # Counted from the ground, the storeys keep their identifiers when a cellar is added.
        cellars = sum(level < -1 for level in levels[:-1])
        self.storeys = [self._storey(at - cellars, level) for at, level in enumerate(levels)]
        self.aggregate(f"{key} building", self.building, [each.entity for each in self.storeys])
        self._contents: dict[Storey, list[str]] = defaultdict(list)

    def rooted(self, kind: str, key: str, attributes: str) -> str:
        """An entity with an identifier. `attributes` start at its name."""
        return self.add(f"IFC{kind}('{global_id(key)}',$,{attributes})")

    def relate(self, kind: str, key: str, attributes: str) -> str:
        """A relationship. `key` tells it from the others of its kind."""
        return self.add(f"IFCREL{kind}('{global_id(kind + key)}',$,$,$,{attributes})")

    def aggregate(self, key: str, whole: str, parts: Sequence[str]) -> None:
        if parts:
            self.relate("AGGREGATES", key, f"{whole},{listed(parts)}")

    def group(self, key: str, group: str, parts: Sequence[str]) -> None:
        if parts:
            self.relate("ASSIGNSTOGROUP", key, f"{listed(parts)},$,{group}")

    def position(self, at: Iterable[float], z: str = "$", x: str = "$") -> str:
        """Axes at a point. `z` and `x` are directions, both or neither."""
        return self._axes(self.point(at), z, x)

    def placement(self, parent: str, position: str) -> str:
        return self.add(f"IFCLOCALPLACEMENT({parent},{position})")

    def extrusion(self, profile: str, depth: float, base: float = 0.0) -> str:
        position = self.position((0, 0, base)) if base else self.at_rest
        return self.add(f"IFCEXTRUDEDAREASOLID({profile},{position},{self.upward},{real(depth)})")

    def curve(self, points: Sequence[Sequence[float]], segments: str = "$") -> str:
        """A line through points in two dimensions or three."""
        rows = listed(f"({reals(point)})" for point in points)
        table = self.add(f"IFCCARTESIANPOINTLIST{len(points[0])}D({rows})")
        return self.add(f"IFCINDEXEDPOLYCURVE({table},{segments},.F.)")

    def view(self, name: str, kind: str, items: str) -> str:
        """A representation, such as a Body that is a SweptSolid. Commas part its `items`."""
        entity = "TOPOLOGY" if kind in ("Vertex", "Edge") else "SHAPE"
        return self.add(
            f"IFC{entity}REPRESENTATION({self._contexts[name]},'{name}','{kind}',({items}))"
        )

    def shape(self, *views: str) -> str:
        return self.add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({','.join(views)}))")

    def style(self, name: str, colour: Sequence[float], transparency: float = 0.0) -> str:
        rgb = self.shared(f"IFCCOLOURRGB($,{reals(colour)})")
        shading = self.shared(f"IFCSURFACESTYLESHADING({rgb},{real(transparency)})")
        return self.shared(f"IFCSURFACESTYLE({label(name)},.BOTH.,({shading}))")

    def paint(self, item: str, style: str) -> str:
        return self.add(f"IFCSTYLEDITEM({item},({style}),$)")

    def describe_material(
        self, material: str, sets: Mapping[str, Mapping[str, str]], colour: Sequence[float]
    ) -> None:
        """Give it sets of properties, by name, and a colour."""
        for name, values in sets.items():
            self.add(f"IFCMATERIALPROPERTIES('{name}',$,{self.values(values)},{material})")
        items = self.paint("$", self.style("", colour))
        view = self.add(f"IFCSTYLEDREPRESENTATION({self._contexts['Body']},'Body',$,({items}))")
        self.add(f"IFCMATERIALDEFINITIONREPRESENTATION($,$,({view}),{material})")

    def values(self, values: Mapping[str, str]) -> str:
        """A list of properties, from typed values by name. Those that are empty are left out."""
        return listed(
            [self.shared(f"IFCPROPERTYSINGLEVALUE('{k}',$,{v},$)") for k, v in values.items() if v]
        )

    def describe(self, key: str, owners: str, name: str, values: Mapping[str, str]) -> None:
        """Give the `owners` a set of properties."""
        if any(values.values()):
            found = self.rooted("PROPERTYSET", name + key, f"'{name}',$,{self.values(values)}")
            self.relate("DEFINESBYPROPERTIES", name + key, f"({owners}),{found}")

    def quantify(self, key: str, owner: str, kind: str, sizes: Mapping[str, float]) -> None:
        """Give the `owner` the base quantities of its `kind`."""
        found = [
            self.shared(f"IFCQUANTITY{_QUANTITIES[name]}('{name}',$,$,{real(size)},$)")
            for name, size in sizes.items()
        ]
        attributes = f"'Qto_{kind}BaseQuantities',$,$,{listed(found)}"
        quantities = self.rooted("ELEMENTQUANTITY", f"{key} quantities", attributes)
        self.relate("DEFINESBYPROPERTIES", f"{key} quantities", f"({owner}),{quantities}")

    def storey_at(self, level: float) -> Storey:
        """The highest storey that is not above a level; or else the lowest."""
        above = bisect_right(self.storeys, level + 1e-6, key=lambda storey: storey.level)
        return self.storeys[max(above - 1, 0)]

    def contain(self, storey: Storey, element: str) -> None:
        self._contents[storey].append(element)

    def close(self) -> None:
        """Write what each storey contains."""
        for storey, elements in self._contents.items():
            attributes = f"{listed(elements)},{storey.entity}"
            self.relate("CONTAINEDINSPATIALSTRUCTURE", storey.key, attributes)

    def _axes(self, point: str, z: str = "$", x: str = "$") -> str:
        return self.shared(f"IFCAXIS2PLACEMENT3D({point},{z},{x})")

    def _storey(self, number: int, level: float) -> Storey:
        key, height = f"{self.key} storey {number}", level - float(self.origin[2])
        placement = self.placement(self.base, self.position((0, 0, height)))
        name = f"Storey {number + 1}" if number >= 0 else f"Cellar {-number}"
        attributes = f"'{name}',$,$,{placement},$,$,.ELEMENT.,{real(height)}"
        return Storey(self.rooted("BUILDINGSTOREY", key, attributes), placement, key, level)

    def _units(self) -> str:
        base = {k: self.add(f"IFCSIUNIT(*,.{k}UNIT.,{unit})") for k, unit in _BASE_UNITS.items()}
        units = list(base.values())
        for kind, powers in _DERIVED_UNITS.items():
            parts = [
                self.shared(f"IFCDERIVEDUNITELEMENT({base[k]},{n})") for k, n in powers.items()
            ]
            units.append(self.add(f"IFCDERIVEDUNIT({listed(parts)},.{kind}UNIT.,$)"))
        return self.add(f"IFCUNITASSIGNMENT({listed(units)})")
