"""The record that declares a workbench's part of the add-on, and registers it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

import bpy

from strutwork.progress import Steps

from . import toolbar
from .picked import Picked, pickers
from .viewport.drawing import Layer
from .viewport.overlay import painters


@dataclass(frozen=True, eq=False)
class Offer:
    """A button or a menu entry that makes a model. Without a `label` it has the operator's."""

    operator: str
    icon: str
    label: str = ""
    #: Properties of the operator.
    values: Mapping[str, Any] = field(default_factory=dict)
    #: An enum property of the operator, whose items become a menu.
    choice: str = ""
    #: Starts are shown in this order.
    place: int = 0


@dataclass(frozen=True, eq=False)
class Workbench:
    """A workbench's package has one of these, called `WORKBENCH`.

    The package's name is the workbench's, as in `strutwork.workbenches`, and starts the kinds of
    its models. `exporter`, `importer`, `stager` and `placer` are "module:function" within the
    package. They are imported when first used, since they load parts of the engine.
    """

    package: str
    #: Its name in the sidebar. Workbenches are in the order of `place`, which stays fixed.
    label: str
    description: str
    place: int
    #: Property groups, operators and panels, in the order to register them.
    classes: Sequence[type]
    #: The module whose `attach` and `detach` put its properties on Blender's types.
    settings: ModuleType
    #: For each button of the toolbar, the tools that share it.
    tools: Sequence[Sequence[type]] = ()
    #: The jobs that an empty scene and Add > Strutwork offer, and its entries in Add Example.
    starts: Sequence[Offer] = ()
    examples: Sequence[Offer] = ()
    #: `(context) -> object or None`: its model, where the active object may be just a part of it.
    in_hand: Callable[[Any], Any] | None = None
    #: `(context, layout, obj)` draws the verdict on what it has `in_hand`, in place of the
    #: analysis's. Its `benches.Checking` panels are then the Check stage.
    verdict: Callable[[Any, Any, Any], None] | None = None
    #: What G and X act on in the active model, if anything.
    picked: Callable[[Any], Picked | None] | None = None
    overlay: Callable[[Any], Iterable[Layer]] | None = None
    #: Pairs of a list of handlers, or a menu's class, and a function to append to it.
    hooks: Sequence[tuple[Any, Callable[..., Any]]] = ()
    #: Stops its timers and forgets what it remembered, when the add-on is disabled.
    stop: Callable[[], None] | None = None
    #: Modules with a `register` and an `unregister` of their own.
    modules: Sequence[ModuleType] = ()
    #: `(context, obj, **options) -> Export`. The options are properties of File > Export.
    exporter: str = ""
    export_options: Sequence[str] = ()
    #: Kinds of object that only show a model, and that the exporter takes in its place.
    views: Sequence[str] = ()
    #: `(context, path, text) -> object`, for the model files that its commands read.
    importer: str = ""
    #: `(path, text) -> Steps`, if reading may be slow. The importer gets its result as the text.
    reader: str = ""
    #: `(context, record) -> Staged`, for the command line's .blend files and pictures.
    stager: str = ""
    #: `(context, obj) -> placement.holder.Holder or None`, for the Support and Load tools. It is
    #: asked of its own models, and of objects that are no workbench's. It may refuse.
    placer: str = ""
    #: `(context, obj) -> Steps[None]` does an export's slow work first, with progress and Esc.
    checker: Callable[[Any, Any], Steps[None]] | None = None
    #: It works on other workbenches' models, so the sidebar stays on it when one is selected.
    serves_others: bool = False
    _undo: ExitStack = field(default_factory=ExitStack, init=False, repr=False)

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    def load(self, function: str) -> Callable[..., Any]:
        """Its `exporter`, `importer`, `stager` or `placer`."""
        return resolve_name(f"{self.package}.{function}")

    def register(self) -> None:
        """All of it, or nothing if a part fails."""
        hooks = [*self.hooks, (painters, self.overlay), (pickers, self.picked)]
        with ExitStack() as undo:
            for kind in self.classes:
                bpy.utils.register_class(kind)
                undo.callback(bpy.utils.unregister_class, kind)
            self.settings.attach()
            undo.callback(self.settings.detach)
            for tools in self.tools:
                toolbar.add_tools(tools)
                undo.callback(toolbar.remove_tools, tools)
            if self.stop:
                undo.callback(self.stop)
            for holder, hook in hooks:
                if hook is not None:
                    holder.append(hook)
                    undo.callback(holder.remove, hook)
            for module in self.modules:
                module.register()
                undo.callback(module.unregister)
            self._undo.push(undo.pop_all())

    def unregister(self) -> None:
        self._undo.close()


#: The workbenches of the add-on, by name and in the order of their `place`, while it is enabled.
enabled: dict[str, Workbench] = {}


def of_kind(kind: str) -> Workbench | None:
    """The workbench that a stored kind, such as "truss.drawing", belongs to."""
    return enabled.get(kind.partition(".")[0])
