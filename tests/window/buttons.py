"""Finds a button of the sidebar by its text, in any version of Blender.

Blender does not say where it puts a button. So the panels get a layout that can tint the wanted
one, and the difference between two screenshots shows the place.
"""

from contextlib import contextmanager
from types import SimpleNamespace

import bpy

from strutwork_blender.interface import Sidebar

#: The text that is sought; how many such to skip; and, once it is drawn, the entries of its menu.
sought = SimpleNamespace(text=None, skip=0, seen=0, entries=None, tinted=False)


def _operator(name):
    module, _, name = name.partition(".")
    return getattr(getattr(bpy.ops, module), name).get_rna_type()


def _choices(rna, name):
    return [item.name for item in getattr(rna.properties[name], "enum_items", ())]


def _menu_entries(name):
    entries, kind = [], getattr(bpy.types, name)

    def note(method):
        def call(*arguments, **options):
            if method == "operator_enum":
                entries.extend(_choices(_operator(arguments[0]), arguments[1]))
            elif method in _BUTTONS:
                entries.append(options.get("text") or _BUTTONS[method](*arguments)[0])
            return SimpleNamespace()

        return call

    layout = SimpleNamespace(**{m: note(m) for m in (*_BUTTONS, "operator_enum", "separator")})
    kind.draw(SimpleNamespace(layout=layout), bpy.context)
    return entries


#: For each method of a layout, from its arguments: the button's own text, and its menu's entries.
_BUTTONS = {
    "operator": lambda name: (_operator(name).name, list),
    "operator_menu_enum": lambda name, key: (
        _operator(name).name,
        lambda: _choices(_operator(name), key),
    ),
    "menu": lambda name: (getattr(bpy.types, name).bl_label, lambda: _menu_entries(name)),
    "prop": lambda data, key: (
        data.bl_rna.properties[key].name,
        lambda: _choices(data.bl_rna, key),
    ),
    "prop_enum": lambda data, key, value: (
        data.bl_rna.properties[key].enum_items[value].name,
        list,
    ),
}


def _is_sought(text):
    """A text may go on with a unit or a value, as in "Snow (kN/m²)" or "Span: 30 m"."""
    if sought.text is None or not (
        text == sought.text or text.startswith((f"{sought.text} (", f"{sought.text}:"))
    ):
        return False
    sought.seen += 1
    return sought.seen == sought.skip + 1


class _Tinting:
    def __init__(self, layout):
        self.__dict__["layout"] = layout

    def __setattr__(self, name, value):
        setattr(self.layout, name, value)

    def __getattr__(self, name):
        member = getattr(self.layout, name)
        if not callable(member):
            return member

        def call(*arguments, **options):
            if name == "prop" and options.get("expand") and _is_single_choice(*arguments):
                for item in arguments[0].bl_rna.properties[arguments[1]].enum_items:
                    self.prop_enum(*arguments, item.identifier)
                return None
            layout = self.layout
            if name in _BUTTONS:
                text, entries = _BUTTONS[name](*arguments)
                if _is_sought(options.get("text") or text):
                    layout, sought.entries = layout.row(align=True), entries()
                    layout.alert, layout.active = sought.tinted, not sought.tinted
            made = getattr(layout, name)(*arguments, **options)
            return _Tinting(made) if isinstance(made, bpy.types.UILayout) else made

        return call


def _is_single_choice(data, key):
    return data.bl_rna.properties[key].type == "ENUM"


class _Panel:
    """Stands for a panel in its own methods, with the tinting layout."""

    def __init__(self, panel):
        self._panel, self.layout = panel, _Tinting(panel.layout)

    def __getattr__(self, name):
        member = getattr(self._panel, name)
        return member.__func__.__get__(self) if hasattr(member, "__func__") else member


def _panels(base=Sidebar):
    for kind in base.__subclasses__():
        yield kind
        yield from _panels(kind)


def _mark_header(panel, context):
    """A closed panel is opened by its title."""
    if "DEFAULT_CLOSED" in (panel.bl_options or ()) and _is_sought(panel.bl_label):
        panel.layout.label(text="", icon="SNAP_FACE" if sought.tinted else "BLANK1")
        sought.entries = []


def prepare():
    """Before the panels are registered."""
    Sidebar.draw_header = _mark_header


@contextmanager
def seeking(text, skip):
    def wrapped(draw):
        def tinting(panel, context):
            if panel.bl_idname == "STRUTWORK_PT_benches" and draw.__name__ != "draw":
                sought.seen = 0
            draw(panel if isinstance(panel, _Panel) else _Panel(panel), context)

        return tinting

    own = [
        (kind, name, vars(kind)[name])
        for kind in set(_panels())
        for name in ("draw", "draw_header_preset")
        if name in vars(kind)
    ]
    for kind, name, draw in own:
        setattr(kind, name, wrapped(draw))
    sought.text, sought.skip, sought.seen, sought.entries = text, skip, 0, None
    try:
        yield sought
    finally:
        sought.text = None
        for kind, name, draw in own:
            setattr(kind, name, draw)
