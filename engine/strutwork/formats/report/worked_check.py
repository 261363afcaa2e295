"""A member's check, step by step. Each result is the engine's own: nothing is worked out here."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...frame import Analysis, Sections
from ...frame.member_checks import CHECKS, Demand, Resistance
from ..picture.units import Units
from .document import Block, Calculation, Step, Text

#: The powers of force and of length in each kind of quantity.
_FORCE, _MOMENT, _STRESS, _RATIO = (1, 0), (1, 1), (1, -2), (0, 0)
_LENGTH, _AREA, _MODULUS, _INERTIA = (0, 1), (0, 2), (0, 3), (0, 4)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def worked_check(result: Analysis, member: int, units: Units) -> list[Block]:
    """In the state of the frame that uses the member most, so it ends at its `utilization`."""
    sections, frame, assessment = result.sections, result.structure, result.assessment
    assert sections is not None
    if assessment is not None and not (weakest := assessment.weakest).stable:
        words = (
            f'The frame gives way at {weakest.reached:.0%} of "{weakest.combination.name}" with '
            "its factors. A member's check presumes a stable frame, so none is worked."
        )
        return [Text(words)]
    if assessment is None or result.workings is None:
        lengths, resistance = frame.lengths, sections.resistance(frame.lengths)
        demand = Demand(sections.safety * frame.known_forces()[None])
        state = f"the frame's own, times the safety factor of {sections.safety:g}"
    else:
        study, check = result.workings.study, assessment.checks[assessment.governing[0][member]]
        lengths, resistance, demand = study.spans.buckling_lengths, study.resistance, check.demand
        order = "first order"
        if check.responses[0].second_order:
            order = "second order, with the worse of the two imperfections"
        state = f'those of the combination "{check.combination.name}" with its factors, in {order}'
    sheet = _Check(sections, resistance, demand, member, units)
    sheet.write(float(lengths[member]))
    start, end = frame.members[member]
    words = (
        f"Member {member} is a {sections.names(frame)[member]} from node {start} to node {end}, "
        f"{units.measure(frame.lengths[member], 'length')} long. Its forces are {state}. "
        "Tension is positive."
    )
    return [Text(words), *sheet.calculations]


def _figure(value: float) -> str:
    """Five digits, with a power of ten in threes where it is long."""
    if not math.isfinite(value):
        return "∞"
    if value and not 1e-4 <= abs(value) < 99_999:
        power = 3 * math.floor(math.log10(abs(value)) / 3)
        return f"{value / 10.0**power:.5g}".replace("-", "−") + f"×10{_power(power)}"
    return f"{value + 0.0:.5g}".replace("-", "−")


def _power(power: int) -> str:
    return str(power).translate(_RAISED)


class _Sheet:
    """Steps in one consistent set of units, so that no formula needs a factor."""

    def __init__(self, units: Units) -> None:
        self.calculations: list[Calculation] = []
        self._steps: list[Step] = []
        self._known: dict[str, str] = {}
        shown = Units("ft", "kip") if units.is_imperial else Units("m", "N")
        self._sizes = shown.size("force"), shown.size("detail")
        force, length = shown.force, shown.symbol("detail")
        self._symbols = {_FORCE: force, _MOMENT: f"{force}·{length}", _LENGTH: length, _RATIO: ""}
        self._symbols |= {(0, power): length + _power(power) for power in (2, 3, 4)}
        self._symbols[_STRESS] = shown.symbol("stress")

    def begin(self, title: str) -> None:
        self._steps = []
        self.calculations.append(Calculation(title, self._steps))

    def put(self, meaning: str, line: str, value: float, kind: tuple[int, int] = _RATIO) -> None:
        """`line` is a symbol, and perhaps ` = ` and a formula that has known symbols in braces."""
        symbol, _, formula = line.partition(" = ")
        self._known[symbol] = _figure(value / self._sizes[0] ** kind[0] / self._sizes[1] ** kind[1])

        def filled(found: re.Match[str]) -> str:
            words, before, after = self._known[found[1]], formula[: found.start()], found[2]
            alone = before[-1:] in ("", "(", "|") and not after
            divides = "×" in words and (before.endswith("/ ") or after)
            return f"({words}){after}" if divides or ("−" in words and not alone) else words + after

        numbers = re.sub(r"{(.+?)}(²?)", filled, formula)
        result = f"{self._known[symbol]} {self._symbols[kind]}".strip()
        plain = re.sub("[{}]", "", formula).replace(" × ", "·")
        self._steps.append(Step(meaning, symbol, plain, numbers, result))


class _Check(_Sheet):
    def __init__(
        self, sections: Sections, resistance: Resistance, demand: Demand, member: int, units: Units
    ) -> None:
        super().__init__(units)
        self._terms: dict[str, Any] = {}
        uses = resistance.uses(demand, self._terms)
        self._at = int(uses[..., member].max(axis=0).argmax()), member
        self._uses = uses[:, self._at[0], member].tolist()
        self._shape, self._material = sections.shape, sections.material
        self._resistance, self._demand = resistance, demand
        self._round, self._is_beam = self._of(self._shape.round), self._of(demand.beams)
        self._bends = demand.moments is not None
        self._critical = self._of(demand.critical)
        self._restrained = bool(self._is_beam) and math.isfinite(self._critical)

    def _of(self, values: Any) -> float:
        """The member's own, in the governing state."""
        return float(np.broadcast_to(values, self._demand.forces.shape)[self._at])

    def _term(self, name: str) -> float:
        return self._of(self._terms[name])

    def write(self, length: float) -> None:
        self._section(length)
        self._forces()
        self._strength()
        self._buckling()
        checks = "{u_1}, {u_2}"
        if self._restrained:
            self._with_frame()
            checks += ", {u_3}"
        self.begin("Result")
        use = max(self._uses)
        words = f"{CHECKS[self._uses.index(use)].capitalize()} governs; "
        words += "over 1, it fails" if use > 1 + 1e-8 else "up to 1 is allowed"
        self.put(words, f"u = max({checks})", use)

    def _section(self, length: float) -> None:
        shape, resistance, material, of = self._shape, self._resistance, self._material, self._of
        self.begin("Section and material")
        self.put("Young's modulus", "E", 1000 * material.modulus, _STRESS)
        thin = of(resistance.strength) < 1000 * material.strength
        words = "Strength" + ", lowered to where this thin wall is of class 3" * thin
        self.put(words, "f", of(resistance.strength), _STRESS)
        self.put("Area", "A", of(shape.area), _AREA)
        self.put("Second moment, about the weaker axis", "I", of(shape.inertia.min(-1)), _INERTIA)
        self.put("Length between the joints that hold it in line", "L", length, _LENGTH)
        if not self._bends:
            return
        if self._round:
            self.put("Elastic section modulus", "W", of(shape.modulus[..., 0]), _MODULUS)
        else:
            for axis, words, side in (("y", "depth", 1), ("z", "width", 0)):
                meaning = f"Elastic modulus, bent along its {words}"
                self.put(meaning, f"W_{axis}", of(shape.modulus[..., side]), _MODULUS)
        self.put("Shear area", "A_v", of(shape.shear_area), _AREA)
        self.put("Torsional modulus", "W_t", of(shape.twist_modulus), _MODULUS)

    def _forces(self) -> None:
        demand, of = self._demand, self._of
        self.begin("Forces, from the analysis")
        self.put("Axial force, at its middle", "N", of(demand.forces), _FORCE)
        if demand.moments is None:
            return
        self.put("How far that differs at its ends", "ΔN", of(demand.spread), _FORCE)
        if self._round:
            self.put("Largest bending moment", "M", of(demand.moments[..., 2]), _MOMENT)
        else:
            self.put("Largest moment along its depth", "M_y", of(demand.moments[..., 1]), _MOMENT)
            self.put("Largest moment along its width", "M_z", of(demand.moments[..., 0]), _MOMENT)
        self.put("Largest shear force", "V", of(demand.shears), _FORCE)
        self.put("Torque", "T", of(demand.torques), _MOMENT)
        if self._restrained:
            self.put("The frame's linear buckling factor", "α_cr", self._critical)

    def _strength(self) -> None:
        resistance, of, term = self._resistance, self._of, self._term
        self.begin("Resistance")
        self.put("Squash load", "N_pl = {A} × {f}", of(resistance.squash), _FORCE)
        euler = " = π² × {E} × {I} / {L}²"
        if self._restrained:
            self.put("Euler's load, between pins", f"N_E{euler}", of(resistance.euler), _FORCE)
            line = "N_cr = max({N_E}, −(π² / 12) × {α_cr} × {N})"
            self.put("Or more, as the frame restrains it", line, term("critical"), _FORCE)
        else:
            self.put("Euler's load, between pins", f"N_cr{euler}", term("critical"), _FORCE)
        self.begin("Strength")
        if not self._bends:
            self.put("Use", "u_1 = |{N}| / {N_pl}", self._uses[0])
            return
        self.put("Axial share", "n = (|{N}| + {ΔN}) / {N_pl}", term("axial"))
        bending = "{M_y} / ({W_y} × {f}) + {M_z} / ({W_z} × {f})"
        bending = "{M} / ({W} × {f})" if self._round else bending
        if self._is_beam and of(self._demand.amplified):
            words = "Bending share; second order has amplified it"
            self.put(words, f"m = {bending}", term("amplified"))
        else:
            self.put("Bending share, in the straight member", f"m_0 = {bending}", term("bending"))
            push = "− max(−{N}, 0)" if self._is_beam else "+ {N}"
            line = f"k = 1 / max(1 {push} / {{N_cr}}, 0.1)"
            self.put("Amplification by the axial force", line, 1 / term("left"))
            self.put("Bending share", "m = {k} × {m_0}", term("amplified"))
        self.put("Shear share", "s = ({V} / {A_v} + {T} / {W_t}) / {f}", term("shear"))
        if self._material.is_timber:
            words = "Use; timber's shear strength is f/6"
            self.put(words, "u_1 = max({n} + {m}, 6 × {s})", self._uses[0])
        else:
            self.put("Use, after von Mises", "u_1 = √(({n} + {m})² + 3 × {s}²)", self._uses[0])

    def _buckling(self) -> None:
        resistance, of, term = self._resistance, self._of, self._term
        self.begin("Buckling")
        spread = "{ΔN} − " if self._bends else "−"
        self.put("Largest compression", f"N_c = max({spread}{{N}}, 0)", term("pressure"), _FORCE)
        buckles = term("buckles") if self._bends else term("pressure") > 0
        if buckles or self._restrained:
            self.put("Imperfection factor of the buckling curve", "α", of(resistance.curve[0]))
            self.put("Where that curve leaves 1", "λ_0", resistance.curve[1])
        if not buckles:
            self.put("Use; with no compression it does not buckle", "u_2", self._uses[1])
            return
        slenderness, phi, chi = map(of, resistance.on_curve(self._terms["critical"]))
        self.put("Slenderness", "λ = √({N_pl} / {N_cr})", slenderness)
        self.put("On the curve", "Φ = (1 + {α} × max({λ} − {λ_0}, 0) + {λ}²) / 2", phi)
        self.put("Reduction for buckling", "χ = 1 / ({Φ} + √({Φ}² − {λ}²))", chi)
        line = "u_2 = {N_c} / ({χ} × {N_pl})" + " + {m}" * self._bends
        if self._bends and of(resistance.lateral) < 1:
            self._lateral()
            line += " / {k_crit}"
        self.put("Use", line, self._uses[1])

    def _lateral(self) -> None:
        resistance, of = self._resistance, self._of
        self.put("Shear modulus", "G", 1000 * self._material.shear_modulus, _STRESS)
        self.put("Torsion constant", "J", of(self._shape.torsion), _INERTIA)
        line = "M_cr = π × √({E} × {I} × {G} × {J}) / {L}"
        self.put("Moment at which it would tip", line, of(resistance.tipping), _MOMENT)
        slenderness = of(resistance.lateral_slenderness)
        self.put("Slenderness for that", "λ_m = √(max({W_y}, {W_z}) × {f} / {M_cr})", slenderness)
        line = "k_crit = " + ("1 / {λ_m}²" if slenderness > 1.4 else "1.56 − 0.75 × {λ_m}")
        self.put("Reduction for lateral buckling", line, of(resistance.lateral))

    def _with_frame(self) -> None:
        self.begin("Buckling with the frame")
        self.put("Share in compression", "n_c = max(−{N}, 0) / {N_pl}", self._term("share"))
        line = "b = {α} × max(√({n_c} / {α_cr}) − {λ_0} × {n_c}, 0)"
        self.put("Share of its bow", line, self._term("bow"))
        line = "u_3 = {n_c} + {b} / max(1 − 1 / {α_cr}, 0.02)"
        self.put("Use, by Perry's formula", line, self._uses[2])
