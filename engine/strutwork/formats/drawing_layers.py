"""What each layer of a drawing holds, and what the name of a layer or a block says it is for."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import counted
from .drawing import Drawing, short_name

WALL, DOOR, WINDOW, OPENING, OTHER = "walls", "doors", "windows", "openings", "other"
#: Words without their accents, in the order in which they decide. A `*` stands for more letters.
#: They are those of the usual layer standards, and their like in some other languages.
_WORDS = {
    OTHER: """furn* mobil* mobel* meuble* mueble* arred* einricht* мебел* 家具 equip* eqpm
        appliance* fixt* sanit* plumb* toilet* sink* bath bathtub* shower* case casework cabinet*
        counter* sofa* bed beds chair* table* desk* car cars people tree* plant* plnt veg* baum*
        baume arbre* arbol* arvore* landsc* topo* dim dims dimen* bemass* cota* cote* cotation*
        quot* размер* 标注 text* txt anntext anno* note* label* tag* iden title* ttlb border*
        legend* beschrift* symb* grid* raster stair* strs trepp* escal* scala handrail* railing*
        roof* dach* toit* ceil* clng elec* light* lite hvac mech* beam* joist* header* head
        overhead found* fndn footing* footer* footprint stem slab* demo demol* viewport* vport*
        room rooms area areas raum* faults""",
    DOOR: "door* *door *doors tur ture turen tuer* *tuer porte portes porta portas puerta* deur* "
    "dorr* drzwi двер* 门",
    WINDOW: "window* *window *windows win wind wdw glaz* glass *fenster* fenetre* ventana* janela* "
    "finestr* raam ramen fonster okn* окн* 窗",
    OPENING: "opening* opng offnung* oeffnung* ouvertur* menuiser* abertura* carpinter* infiss* "
    "esquadria* проем*",
    WALL: "wall* *wall *walls partition* *wand *wande *waende mauer* mur murs muro muros muri "
    "muratur* cloison* pared* paret* tabique* alvenaria* muur muren vagg* vegg* scian* стен* 墙 壁",
}


def _pattern(words: str) -> re.Pattern[str]:
    # Chinese and Japanese put no space between words.
    parts = (f"*{word}*" if word[0] >= "\u3000" else word for word in words.split())
    return re.compile("|".join(part.replace("*", ".*") for part in parts))


_PATTERNS = {role: _pattern(words) for role, words in _WORDS.items()}


@lru_cache(4096)
def role_of(name: str) -> str:
    """One of the roles above, or "" if the name says nothing. A sublayer's own name comes first."""
    for part in reversed(name[-400:].split("::")):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", short_name(part)).casefold()
        plain = "".join(
            c for c in unicodedata.normalize("NFD", spaced) if not unicodedata.combining(c)
        )
        words = re.findall(r"[^\W\d_]+", plain)
        roles = [role for role, known in _PATTERNS.items() if any(map(known.fullmatch, words))]
        if roles:
            # A bathroom's door is a door, but the tags of doors are not.
            if (
                roles[0] == OTHER
                and len(roles) > 1
                and {*words} & {"bath", "room", "shower", "bed"}
            ):
                roles = roles[1:]
            return OPENING if roles[:2] == [DOOR, WINDOW] else roles[0]
    return ""


@dataclass(frozen=True)
class LayerCount:
    """`state` is "hidden", "does not print" or empty. `contents` counts each kind of thing."""

    name: str
    role: str
    state: str
    contents: str


def layer_counts(drawing: Drawing) -> dict[int, LayerCount]:
    """Every layer that holds anything, by its number, in the order of the names."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    fill, arc, ones = drawing.traits["fill"], drawing.sweeps > 0, np.ones(len(drawing.loops))
    kinds = {
        "line": (~fill & ~arc & ~drawing.is_face) * (drawing.loops.sizes - 1),
        "arc": (~fill & arc) * ones,
        "face": drawing.is_face * ones,
        "hatch edge": fill * np.where(arc, 1, drawing.loops.sizes - 1),
    }
    for kind, weights in kinds.items():
        totals = np.bincount(drawing.layers, weights)
        for at in np.flatnonzero(totals).tolist():
            counts[at][kind] = int(totals[at])
    for each, count in drawing.omitted.items():
        counts[each.layer][each.kind] += count
    return {
        at: LayerCount(
            drawing.names[at],
            role_of(drawing.names[at]),
            "hidden" if at in drawing.hidden else "does not print" * (at in drawing.unprinted),
            ", ".join(
                counted(n, k) if k in kinds else f"{n:,} × {k}" for k, n in counts[at].items()
            ),
        )
        for at in sorted(counts, key=lambda at: drawing.names[at].casefold())
    }


def layer_table(drawing: Drawing) -> list[str]:
    """A line of text for each layer."""
    rows = layer_counts(drawing).values()
    width = min(max((len(row.name) for row in rows), default=0), 60)
    lines = [f"{drawing.source}: {counted(len(rows), 'layer')}"]
    for row in rows:
        remark = "; ".join(filter(None, [row.role * (row.role != OTHER), row.state]))
        name = (row.name or "(no name)").ljust(max(width, 9))
        lines.append(f"  {name}  {row.contents}" + f" ({remark})" * bool(remark))
    return lines
