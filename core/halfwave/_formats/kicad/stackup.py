"""From a board's layers to the Substrate under a chosen signal layer."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from halfwave._formats.kicad.finishes import finish_of
from halfwave._formats.kicad.layers import DEFAULT_COPPER, DEFAULT_MASK_ER, Copper, Layers, Sheet, read_layers
from halfwave._formats.kicad.materials import (
    SETUP,
    Doubt,
    blanks,
    contradictions,
    filled_in,
    held_at,
    merged,
    stated_frequency,
)
from halfwave._materials.laminates import TYPICAL_ROUGHNESS, recognise
from halfwave._model.notices import HalfwaveError, Notice
from halfwave._model.substrate import Dielectric, Substrate


@dataclass(frozen=True)
class LayerPlan:
    """The copper layers that a filter uses, by KiCad's own names."""

    layer: str = "F.Cu"
    grounds: tuple[str, ...] = ()
    """The ground, and for stripline the upper ground. Empty where no board is known."""
    clear: tuple[str, ...] = ()
    """Those between the signal layer and its grounds, which must hold no copper."""

    @property
    def inner(self) -> bool:
        return self.layer not in ("F.Cu", "B.Cu")


@dataclass(frozen=True)
class BoardSubstrate:
    substrate: Substrate
    """Without solder mask, since the footprint opens it, and without `roughness`, which is not the board's figure."""
    plan: LayerPlan
    sources: Mapping[str, str]
    """Where each figure came from, in words: for er, height, thickness, tand and roughness, and for stripline above."""
    doubts: tuple[Doubt, ...]
    material: str
    """Of the dielectric next to the signal layer, as the board names it; may be empty."""
    mask: Dielectric | None
    """The board's solder mask on that side, for a user who leaves it on."""
    roughness: float
    """Typical of the material's foil."""

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.warnings_despite(())

    def warnings_despite(self, given: Collection[str]) -> tuple[Notice, ...]:
        """Those that still hold when the user has given these options."""
        return tuple(doubt.notice for doubt in self.doubts if not doubt.is_settled(given))


@dataclass(frozen=True)
class Stackup(Layers):
    """Layers may be given by KiCad's names or by the user's, in any letter case."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(layer.name for layer in self.copper)

    def grounds_for(self, layer: str) -> tuple[str, ...]:
        """All layers that can be the ground of `layer`, the default first."""
        at = self._index(layer, "layer")
        default = self._default_ground(at)
        others = sorted(set(range(len(self.copper))) - {at}, key=lambda i: (i != default, abs(i - at), -i))
        return tuple(self.names[i] for i in others)

    def plan(self, layer: str = "F.Cu", ground: str | None = None, upper_ground: str | None = None) -> LayerPlan:
        """An inner layer is stripline: its upper ground lies on the other side from `ground`, by default next to it."""
        at = self._index(layer, "layer")
        grounds = [self._default_ground(at) if ground is None else self._index(ground, "ground")]
        if grounds[0] == at:
            choices = ", ".join(self.grounds_for(layer))
            raise HalfwaveError(f"{self.names[at]} cannot be its own ground; choose from {choices}.", "ground")
        if 0 < at < len(self.copper) - 1:
            step = -1 if grounds[0] > at else 1
            grounds.append(at + step if upper_ground is None else self._index(upper_ground, "upper_ground"))
            if (grounds[1] - at) * step <= 0:
                raise HalfwaveError(f"The two grounds must lie on either side of {self.names[at]}.", "upper_ground")
        elif upper_ground is not None:
            raise HalfwaveError(f"{self.names[at]} is an outer layer, so it has no upper ground.", "upper_ground")
        clear = [i for i in range(min(at, *grounds) + 1, max(at, *grounds)) if i != at]
        names = self.names
        return LayerPlan(names[at], tuple(names[i] for i in grounds), tuple(names[i] for i in clear))

    def plan_as_placed(self, layer: str, area_name: str, cleared: Collection[str]) -> LayerPlan:
        """The grounds that a placed filter's keep-out names, or their mirror image if it has been flipped since.

        `cleared` are the other layers that the keep-out lies on.
        """
        grounds = [name for name in area_name.split() if name in self.names][:2]
        mirror = dict(zip(self.names, reversed(self.names)))
        plans = []
        for choice in (grounds, [mirror[name] for name in grounds]):
            with suppress(HalfwaveError):
                plans.append(self.plan(layer, *choice))
        plans.sort(key=lambda plan: set(plan.clear) != set(cleared))
        return next((plan for plan in plans if len(plan.clear) == len(cleared)), self.plan(layer))

    def substrate(
        self, layer: str = "F.Cu", ground: str | None = None, upper_ground: str | None = None
    ) -> BoardSubstrate:
        plan = self.plan(layer, ground, upper_ground)
        at = self.names.index(plan.layer)
        signal = replace(self.copper[at], thickness=self.copper[at].thickness or DEFAULT_COPPER)
        lower, *upper = (self._between(at, self.names.index(name)) for name in plan.grounds)
        as_saved = lower, [self._fill(signal, upper[0][0], lower[0]), *upper[0]] if upper else []
        all_sheets = [sheet for sheets in self.dielectrics for sheet in sheets]
        below, above = ([filled_in(sheet, all_sheets) for sheet in sheets] for sheets in as_saved)
        er_at = stated_frequency([*below, *above])  # a Substrate has one for all its layers
        under, over = ([held_at(sheet, er_at) if er_at else sheet for sheet in sheets] for sheets in (below, above))
        try:
            substrate = Substrate(merged(under), signal.thickness, merged(over), er_at=er_at)
        except HalfwaveError as error:
            raise HalfwaveError(f"{error} That is the board's figure; correct it in KiCad's {SETUP}.") from None
        sources = self._sources(plan, below, above)
        for key in ("er", "tand"):
            if any(getattr(old, key) != getattr(new, key) for old, new in zip(lower, below)):
                sources[key] = "guess: not filled in"
        laminate = recognise(below[0].material)
        sources["roughness"] = f"typical of {laminate.name}" if laminate else "typical"
        if er_at:
            sources["er_at"] = "stack-up" + ("" if (under, over) == (below, above) else ", with all layers taken to it")
        elif laminate and laminate.could_have_er(below[0].er):
            substrate, sources["er_at"] = replace(substrate, er_at=laminate.frequency), f"as for {laminate.name}"
        finish, finish_doubts = finish_of(self.finish) if not plan.inner else (None, ())
        if finish:
            substrate, sources["finish"] = replace(substrate, finish=finish), f"stack-up: {self.finish}"
        doubts = (
            *self._guesses([*as_saved[0], *as_saved[1]]),
            *blanks(*as_saved, all_sheets),
            *contradictions(below, above),
            *self._copper_doubts(self.copper[at], below[0]),
            *finish_doubts,
        )
        roughness = laminate.roughness if laminate else TYPICAL_ROUGHNESS
        return BoardSubstrate(substrate, plan, sources, doubts, below[0].material, self._mask(plan.layer), roughness)

    def _mask(self, layer: str) -> Dielectric | None:
        mask = next((sheet for sheet in self.masks if sheet.name == layer.replace(".Cu", ".Mask")), None)
        return Dielectric(mask.thickness, mask.er if mask.er > 1 else DEFAULT_MASK_ER, mask.tand) if mask else None

    @staticmethod
    def _copper_doubts(signal: Copper, beside: Sheet) -> Iterator[Doubt]:
        if not signal.thickness:
            text = (
                f"The thickness of {signal.name} is not filled in, and is taken as {DEFAULT_COPPER * 1e3:g} mm. "
                f"Enter it in KiCad's {SETUP}, or give it here."
            )
            yield Doubt(Notice("blank-copper", text), frozenset({"thickness"}))
        if not recognise(beside.material) and (beside.material or not beside.guessed):
            what = f"The material {beside.material[:60]!r} is unknown" if beside.material else "No material is named"
            text = (
                f"{what}, so the copper is given a typical roughness of {TYPICAL_ROUGHNESS * 1e6:g} µm. "
                "Give the roughness of your foil if you know it."
            )
            yield Doubt(Notice("unknown-material", text), frozenset({"roughness"}))

    def _index(self, layer: str, option: str) -> int:
        for names in (self.names, [copper.label for copper in self.copper]):
            for at, name in enumerate(names):
                if name.casefold() == layer.strip().casefold():
                    return at
        known = ", ".join(c.name if c.label == c.name else f"{c.name} ({c.label})" for c in self.copper)
        raise HalfwaveError(f"The board has no copper layer {layer!r}; choose from {known}.", option)

    def _default_ground(self, at: int) -> int:
        """The next layer towards the back; but an inner layer stands on the core that it was etched on."""
        if at == len(self.copper) - 1:
            return at - 1
        kinds = [{sheet.kind for sheet in sheets} for sheets in self.dielectrics[max(at - 1, 0) : at + 1]]
        return at - 1 if kinds == [{"core"}, {"prepreg"}] else at + 1

    def _between(self, start: int, end: int) -> list[Sheet]:
        """From `start` to `end`, with resin in the place of each copper layer on the way."""
        sheets: list[Sheet] = []
        for at in range(min(start, end), max(start, end)):
            if not self.dielectrics[at] or self.dielectrics[at][0].thickness <= 0:
                raise HalfwaveError(
                    f"The board has no dielectric between {self.names[at]} and {self.names[at + 1]}; "
                    f"enter its thickness in KiCad's {SETUP}."
                )
            if sheets:
                sheets.append(self._fill(self.copper[at], sheets[-1], self.dielectrics[at][0]))
            sheets += self.dielectrics[at]
        return sheets if start < end else sheets[::-1]

    @staticmethod
    def _fill(copper: Copper, one: Sheet, other: Sheet) -> Sheet:
        """Where an inner layer is etched away, the prepreg beside it flows in."""
        resin = other if (one.kind, other.kind) == ("core", "prepreg") else one
        return replace(resin, kind=f"in place of {copper.name}", thickness=copper.thickness or DEFAULT_COPPER)

    def _sources(self, plan: LayerPlan, below: list[Sheet], above: list[Sheet]) -> dict[str, str]:
        origin = "stack-up" if self.defined else "guess"
        material = "KiCad's default" if all(sheet.guessed for sheet in below) else origin
        names = ", ".join(dict.fromkeys(sheet.material or sheet.name for sheet in below))
        mixed = " in series" if len(merged(below)) > 1 else ""
        sources = dict.fromkeys(("er", "tand"), f"{material}: {names}{mixed}")
        sources["thickness"] = (
            f"{origin if self.copper[self.names.index(plan.layer)].thickness else 'guess'}: {plan.layer}"
        )
        for key, sheets, ground in zip(("height", "above"), (below, above), plan.grounds):
            terms = " + ".join(f"{sheet.thickness * 1e3:g}" for sheet in sheets)
            sources[key] = f"{origin}: {plan.layer} to {ground}" + (f", {terms} mm" if len(sheets) > 1 else "")
        return sources

    def _guesses(self, sheets: list[Sheet]) -> list[Doubt]:
        options = frozenset({"er", "height"})
        advice = f"Enter your board maker's figures in KiCad's {SETUP}, or give them here."
        if not self.defined:
            thin = " Most multilayer boards have only 0.1 to 0.2 mm under an outer layer." * (len(self.copper) > 2)
            text = "The board has no stack-up, so these figures are a guess: KiCad's default FR4, split evenly."
            return [Doubt(Notice("stackup-guess", f"{text}{thin} {advice}"), options)]
        names = ", ".join(dict.fromkeys(sheet.name for sheet in sheets if sheet.guessed))
        text = (
            f"The stack-up has KiCad's default permittivity and loss tangent, or none, for {names}, "
            "so these figures are a guess, and the height may be one too."
        )
        return [Doubt(Notice("stackup-guess", f"{text} {advice}"), options)] if names else []


def read_stackup(text: str) -> Stackup:
    """From the text of a .kicad_pcb, of KiCad 5 or later."""
    return Stackup(**vars(read_layers(text)))
