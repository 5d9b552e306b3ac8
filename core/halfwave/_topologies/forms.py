"""What a form of filter gives to the rest of the product, and the way to the form of any dimensions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

from halfwave._model.circuit import Circuit
from halfwave._model.dimensions import Geometry
from halfwave._model.layout import Layout
from halfwave._model.registry import FORMS
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate

if TYPE_CHECKING:
    from halfwave._model.response import Array


class Free(NamedTuple):
    """A dimension that tuning may move between two bounds."""

    name: str
    role: str
    """A "gap" sets a coupling, a "length" a resonance, and a "place" where a feed joins. Only a spec with stop bands
    has a "width" tuned, since a classical shape does not depend on it."""
    value: float
    low: float
    high: float
    datum: float = 0.0
    """It is tuned as the logarithm of its distance from here."""


class Form(Protocol):
    """Each form has a class of its own for its dimensions, which is a Geometry."""

    feeds: Mapping[str, int]
    """Its kinds of feed, each with the least order that it can have."""
    record_keys: Mapping[str, Any]
    """Its part of the design file. Under each key stands None for a size, a tuple of names for a set of sizes, a
    list of one such tuple for any number of sets, or `bool` for a switch."""

    def widths(self, spec: Spec, substrate: Substrate) -> Sequence[float | None]:
        """The line widths to start from, widest last. None lets each part have its own."""

    def first_guess(
        self, spec: Spec, substrate: Substrate, inverters: Array, centre: float, width: float | None, tuned: bool
    ) -> Geometry:
        """Dimensions with these J / Y0 at `centre`, for the spec's feed. Raises HalfwaveError if there are none.

        A low-pass form is given g_1 to g_N and the cut-off in their place. If they are to be `tuned` they leave
        room for that.
        """

    def free(self, dimensions: Any, spec: Spec, substrate: Substrate, symmetric: bool) -> list[Free]:
        """Of one half only, if `symmetric`."""

    def polarity(self, order: int) -> int:
        """The sign of its S11 / S21 against the prototype's."""

    def resized(self, dimensions: Any, sizes: Mapping[str, float]) -> Geometry:
        """With some of the `free` dimensions changed, and their mirror images where those are not named."""

    def etched(self, dimensions: Any, etch: float) -> Geometry:
        """With every line narrower by `etch`."""

    def with_feeds(self, dimensions: Any, length: float, jog: float, mirrored: bool) -> Geometry:
        """With feeds of this length that each rise by `jog` towards port 2, and then turned over if `mirrored`.

        A form that cannot draw those returns its dimensions as they are.
        """

    def layout(self, dimensions: Any) -> Layout: ...

    def circuit(self, dimensions: Any, substrate: Substrate) -> Circuit: ...

    def circuit_error(self, dimensions: Any) -> float:
        """The share by which that circuit may miss the centre frequency."""

    def table(self, dimensions: Any) -> list[tuple[str, str]]:
        """Labels and texts for the dimensions that belong to no section and no feed."""

    def record(self, dimensions: Any) -> dict[str, Any]:
        """In metres, as `record_keys` lays it out."""

    def from_record(self, record: Mapping[str, Any]) -> Geometry | None:
        """None if the record is another form's."""


@runtime_checkable
class Drilled(Form, Protocol):
    """A form with vias."""

    def drilled(self, dimensions: Any, shift: float) -> Geometry:
        """With all holes moved by `shift`, in the direction that harms most."""


def has_vias(topology: str) -> bool:
    """An automatic topology may have."""
    return topology not in FORMS or isinstance(form_named(topology), Drilled)


def form_named(topology: str) -> Form:
    module = import_module(FORMS[topology].module or "halfwave._topologies.guarded")
    form: Form = module.FORM if hasattr(module, "FORM") else module.FORMS[topology]
    return form


def form_of(dimensions: Geometry) -> Form:
    return form_named(dimensions.topology)


def layout_of(dimensions: Geometry) -> Layout:
    return form_of(dimensions).layout(dimensions)


def circuit_of(dimensions: Geometry, substrate: Substrate) -> Circuit:
    return form_of(dimensions).circuit(dimensions, substrate)
