"""Reads IFC files with ifcopenshell, which shares nothing with the writer."""

import ast
from collections import defaultdict, deque
from types import SimpleNamespace
from unittest.mock import patch

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.validate
import numpy as np
from ifcopenshell.express import rule_executor
from ifcopenshell.util.element import get_material, get_psets
from ifcopenshell.util.placement import get_axis2placement, get_local_placement

from strutwork.formats import ifc
from strutwork.formats.export import Export

#: An entity does not keep its file alive, and crashes Python once that is gone.
_OPEN = deque(maxlen=8)


def exported(model, title="model", warning="", earlier=None):
    text = ifc.dumps(Export({}, title, warning, result=model), earlier)
    _OPEN.append(ifcopenshell.file.from_string(text))
    return _OPEN[-1]


_RULES = []


def _parse_once(source):
    return ast.parse("" if _RULES else source)


def _compile_once(*arguments):
    """ifcopenshell would compile its rules again for every file, which takes 5 s."""
    if not _RULES:
        _RULES.append(compile(*arguments))
    return _RULES[0]


@patch.object(rule_executor, "compile", _compile_once, create=True)
@patch.object(rule_executor, "ast", SimpleNamespace(**vars(ast) | {"parse": _parse_once}))
def faults(file, rules=True):
    """What the schema, and its EXPRESS rules, hold against the file."""
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(file, logger, express_rules=rules)
    ids = [each.GlobalId for each in file.by_type("IfcRoot")]
    twice = ["An identifier is used twice."] * (len(set(ids)) < len(ids))
    return [f"{each['message']} {each.get('instance')}"[:600] for each in logger.statements] + twice


def mesh(element, fine=False):
    """The points of its body in the world, with openings cut, and the triangles."""
    settings = ifcopenshell.geom.settings()
    if fine:
        settings.set("mesher-linear-deflection", 1e-5)
        settings.set("mesher-angular-deflection", 0.05)
    body = next(
        r for r in element.Representation.Representations if r.RepresentationType[0] in "SCT"
    )
    shape = ifcopenshell.geom.create_shape(settings, element, body)
    matrix = get_local_placement(element.ObjectPlacement)
    points = np.reshape(shape.geometry.verts, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]
    return points, np.reshape(shape.geometry.faces, (-1, 3))


def has_body(element):
    views = element.Representation.Representations if element.Representation else ()
    return any(view.RepresentationIdentifier == "Body" for view in views)


def volume(element, fine=False):
    if not has_body(element):
        return 0.0
    points, triangles = mesh(element, fine)
    return np.linalg.det((points - points[0])[triangles]).sum() / 6 if len(points) else 0.0


def box(elements):
    points = np.vstack([mesh(each)[0] for each in elements])
    return np.array([points.min(axis=0), points.max(axis=0)])


def stated(element):
    """Its properties and quantities, of all sets."""
    return {k: v for values in get_psets(element).values() for k, v in values.items()}


def bars(file):
    found = [*file.by_type("IfcMember"), *file.by_type("IfcColumn"), *file.by_type("IfcBeam")]
    return sorted(found, key=lambda each: each.id())


def grouped(group):
    return [each for relation in group.IsGroupedBy for each in relation.RelatedObjects]


def _stiffness(condition):
    """(6,) in kN, infinite where it is rigid."""
    values = [each.wrappedValue for each in list(condition)[1:]]
    return np.array([np.inf if value is True else value / 1000 for value in values])


class Structural:
    """A structural analysis model, in metres and kilonewtons."""

    def __init__(self, file, number=0):
        self.model = model = file.by_type("IfcStructuralAnalysisModel")[number]
        self.joints = [e for e in grouped(model) if e.is_a("IfcStructuralPointConnection")]
        self.curves = [e for e in grouped(model) if e.is_a("IfcStructuralCurveMember")]
        self.place = {
            e.id(): at for items in (self.joints, self.curves) for at, e in enumerate(items)
        }
        vertices = [each.Representation.Representations[0].Items[0] for each in self.joints]
        matrix = get_local_placement(model.SharedPlacement)
        local = np.array([each.VertexGeometry.Coordinates for each in vertices])
        self.nodes = local @ matrix[:3, :3].T + matrix[:3, 3]
        numbers = {each.id(): at for at, each in enumerate(vertices)}
        edges = [each.Representation.Representations[0].Items[0] for each in self.curves]
        self.members = np.array(
            [[numbers[e.EdgeStart.id()], numbers[e.EdgeEnd.id()]] for e in edges]
        )
        self.depths = np.array([each.Axis.DirectionRatios for each in self.curves])

    @property
    def released(self):
        found = np.zeros((len(self.curves), 2, 3), bool)
        for at, curve in enumerate(self.curves):
            assert len(curve.ConnectedBy) == 2
            for link in curve.ConnectedBy:
                end = list(self.members[at]).index(
                    self.place[link.RelatedStructuralConnection.id()]
                )
                stiffness = _stiffness(link.AppliedCondition)
                assert np.isinf(stiffness[:3]).all()
                found[at, end] = stiffness[3:] == 0
        return found

    @property
    def supports(self):
        """By node: its axes as rows, and the stiffness along and about them."""
        found = {}
        for at, joint in enumerate(self.joints):
            if joint.AppliedCondition:
                own = joint.ConditionCoordinateSystem
                axes = get_axis2placement(own)[:3, :3].T if own else np.eye(3)
                found[at] = axes, _stiffness(joint.AppliedCondition)
        return found

    @property
    def profiles(self):
        return [get_material(each).ForProfileSet.MaterialProfiles[0] for each in self.curves]

    @property
    def combinations(self):
        return {
            group.Name: {link.RelatedObjects[0].Name: link.Factor for link in group.IsGroupedBy}
            for group in self.model.LoadedBy or ()
            if group.PredefinedType == "LOAD_COMBINATION"
        }

    @property
    def cases(self):
        tops = self.model.LoadedBy or ()
        found = [each for top in tops for each in (top, *grouped(top))]
        return {each.Name: each for each in found if each.is_a("IfcStructuralLoadCase")}

    def activities(self, group):
        """By the kind of load: a row for each node, or each member."""
        rows = defaultdict(lambda: np.zeros((len(self.nodes), 6)))
        rows["LinearForce"] = np.zeros((len(self.members), 6))
        for each in grouped(group):
            assert each.GlobalOrLocal == "GLOBAL_COORDS"
            kind = each.AppliedLoad.is_a().removeprefix("IfcStructuralLoad")
            values = np.array([value or 0.0 for value in list(each.AppliedLoad)[1:]])
            at = self.place[each.AssignedToStructuralItem[0].RelatingElement.id()]
            rows[kind][at] += values / (1 if kind == "SingleDisplacement" else 1000)
        return rows

    @property
    def reactions(self):
        results = self.model.HasResults or ()
        return {e.ResultForLoadGroup.Name: self.activities(e)["SingleForce"] for e in results}
