"""For the Support and Load tools: a form's go to its check, whichever of its objects is active."""

from __future__ import annotations

from typing import Any

from strutwork import InputError

from ..analysis.placement import Places
from ..placement.holder import Holder
from ..scene import storage
from . import model


def holder_of(context: Any, obj: Any) -> Holder | None:
    kind = storage.kind_of(obj)
    if kind == model.COMPANION and model.is_form(obj.parent):
        return Places(context, obj.parent)
    if not model.is_form(obj) and (form := model.form_of(context, [obj])) is not None:
        return Places(context, form)
    if kind in (model.FORCE, model.COMPANION):
        raise InputError("A force diagram has no supports. Press Find Form, and select the form.")
    return None
