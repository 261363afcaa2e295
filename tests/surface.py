"""What Strutwork offers to scripts, as plain data, and what a later version has lost of it.

To record a release, run this file with that release on the path:

    python tests/surface.py tests/stored/surface-VERSION.json
"""

import argparse
import inspect
import json
import re
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

STORED = Path(__file__).parent / "stored"
#: The manual teaches it, so it counts as exported.
TAUGHT = {"strutwork.formats.walls_files": ["write_building"]}
_POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"


def released(part):
    """(version, that part of its surface) for every recorded release."""
    paths = sorted(STORED.glob("surface-*.json"))
    return [(path.stem[8:], json.loads(path.read_text("utf-8"))[part]) for path in paths]


def _plain(value):
    if isinstance(value, (tuple, list)):
        return [_plain(each) for each in value]
    if value is None or isinstance(value, (bool, int, str)):
        return value
    return f"{value:.6g}" if isinstance(value, float) else f"<{type(value).__name__}>"


def _signature(value):
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {
        "parameters": [
            [each.name, each.kind.name, *[_plain(each.default)] * (each.default is not each.empty)]
            for each in parameters
        ]
    }


def _members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("strutwork")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        yield name, _signature(member) if is_method else {}


def names():
    """Every name in an `__all__` of the engine, and the public members of its classes."""
    root, found = Path(import_module("strutwork").__file__).parent, {}
    modules = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in root.rglob("*.py")
        if re.search(r"^__all__\b", path.read_text("utf-8"), re.MULTILINE)
    }
    for home in sorted({*modules, *TAUGHT}):
        module = import_module(home)
        for name in (*getattr(module, "__all__", ()), *TAUGHT.get(home, ())):
            value = getattr(module, name)
            found[f"{home}.{name}"] = _signature(value) if callable(value) else {}
            if inspect.isclass(value):
                found |= {f"{home}.{name}.{key}": each for key, each in _members(value)}
    return found


def flags():
    """Every command's arguments, from the parser that `main` makes."""

    class Made(Exception):
        pass

    def stop(parser, *_):
        raise Made(parser)

    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", stop):
        try:
            import_module("strutwork.cli").main([])
        except Made as made:
            return dict(_flags(made.args[0], "strutwork"))


def _flags(parser, command):
    inputs = 0
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from _flags(inner, f"{command} {name}")
            continue
        inputs += not action.option_strings
        facts = {
            "values": action.nargs,
            "default": _plain(action.default),
            "required": action.required,
            "repeats": isinstance(action, argparse._AppendAction),
            "choices": action.choices and list(action.choices),
        }
        for flag in action.option_strings or [f"input {inputs}"]:
            yield f"{command} {flag}", facts


def _properties(struct, owner, only=""):
    for each in struct.properties:
        if each.identifier == "rna_type" or not each.identifier.startswith(only):
            continue
        key, facts = f"{owner}.{each.identifier}", {"type": each.type}
        if each.type in ("POINTER", "COLLECTION"):
            if not _is_blenders(each.fixed_type):
                yield from _properties(each.fixed_type, key)
        elif each.type == "ENUM":
            # A file stores an item's number, so that must stay too.
            facts["choices"] = [f"{item.identifier}={item.value}" for item in each.enum_items]
            facts["default"] = sorted(each.default_flag) if each.is_enum_flag else each.default
            if not facts["choices"]:
                del facts["default"]
        elif each.identifier == "filter_glob":
            facts["choices"] = each.default.split(";")
        else:
            many = getattr(each, "is_array", False)
            facts["default"] = _plain(list(each.default_array) if many else each.default)
        if each.is_runtime:
            yield key, facts


def _is_blenders(struct):
    while struct.base is not None:
        struct = struct.base
    return struct.identifier != "PropertyGroup"


def blender():
    """The enabled add-on's operators and registered properties."""
    import bpy

    found = {}
    for name in dir(bpy.ops.strutwork):
        key = f"bpy.ops.strutwork.{name}"
        found[key] = {}
        found |= _properties(getattr(bpy.ops.strutwork, name).get_rna_type(), key)
    for owner in ("Object", "Scene", "Mesh", "WindowManager"):
        found |= _properties(getattr(bpy.types, owner).bl_rna, owner, "strutwork")
    chosen = bpy.context.preferences.addons["strutwork_blender"].preferences
    return found | dict(_properties(chosen.bl_rna, "preferences"))


def _broken_calls(old, new):
    now = {name: (at, *rest) for at, (name, *rest) in enumerate(new)}
    for at, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [each[1] for each in new]:
                yield f"no longer takes *{name}"
        elif name not in now:
            yield f"has lost the parameter {name}"
        elif now[name][1] not in (kind, "POSITIONAL_OR_KEYWORD") or (
            kind in _POSITIONAL and now[name][0] != at
        ):
            yield f"takes {name} in another place"
        elif default and list(now[name][2:]) != default:
            yield f"has another default for {name}"
    for name, kind, *default in new:
        if not (default or kind.startswith("VAR_") or name in [each[0] for each in old]):
            yield f"now needs {name}"


def losses(old, new):
    """What `new` no longer offers of `old`, in words. Additions are no loss."""
    found = []
    for key, facts in old.items():
        if key not in new:
            found.append(f"{key} is gone")
            continue
        for fact, was in facts.items():
            now = new[key].get(fact)
            if fact == "parameters":
                found += [f"{key} {words}" for words in _broken_calls(was, now or [])]
            elif fact == "choices":
                lost = set(was or ()) - set(now) if now is not None else ()
                found += [f"{key} has lost {each}" for each in sorted(lost)]
                found += [f"{key} now takes only {now}"] * (was is None and now is not None)
            elif was != now and (fact, now) not in (("required", False), ("repeats", True)):
                found.append(f"{key}: {fact} was {was!r}, and is {now!r}")
    return found


if __name__ == "__main__":
    import bpy  # noqa: F401, I001  (it brings addon_utils)
    import addon_utils

    addon_utils.enable("strutwork_blender", default_set=True)
    parts = {"names": names(), "flags": flags(), "blender": blender()}
    addon_utils.disable("strutwork_blender", default_set=True)
    blocks = (
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(facts)}" for key, facts in entries.items())
        + "\n}"
        for part, entries in parts.items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")
