"""A form, for File > Export."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from strutwork import InputError
from strutwork.formats.export import Export
from strutwork.formats.frame_files import form_writers

from ..transfers import placed, to_metres
from . import model


def read(context: Any, obj: Any) -> Export:
    """The form where it is in the world, in metres."""
    obj = obj if model.is_form(obj) else obj.parent
    if not model.is_form(obj):
        raise InputError("This shows a form that is gone. Select a form.")
    found = model.load(obj)
    if found.rewired:
        raise InputError(found.message)
    warning = (model.warning(context, obj, found) or ("", ""))[1]
    faces = found.form.force.polygons
    diagram = replace(faces, points=faces.points * found.metres)
    frame = placed(found.form.frame, to_metres(context, obj), warning)
    return Export(form_writers(frame, diagram), obj.name, warning, frame, found.form)
