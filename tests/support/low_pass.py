"""Low-pass designs on the circuit model, for the tests of what is done with them."""

from dataclasses import replace
from functools import cache

from halfwave import Rejection, Spec, Substrate, Tolerances, design
from halfwave._model.spec import return_loss_of

FORMS = ("stepped", "stub")
RO4350B = Substrate.microstrip(3.66, 0.508e-3, 35e-6, 0.0037)
RO4003C = Substrate.microstrip(3.55, 0.813e-3, 35e-6, 0.0027)
LIMITS = {"min_gap": 0.15e-3, "min_width": 0.15e-3}
MASK = Spec.low_pass(
    6e9,
    ripple_db=return_loss_of(15),
    max_loss=0.8,
    reject=[Rejection(30, 9e9, 18e9)],
    yield_target=0.9,
    tolerances=Tolerances(er=0.015),
    **LIMITS,
)
HARMONICS = Spec(
    2.4e9,
    2.5e9,
    3,
    return_loss_of(14),
    reject=[Rejection(25, 3.3e9, 7.5e9)],
    topology="hairpin",
    feed="tapped",
    **LIMITS,
)


@cache
def low_pass(topology, substrate=RO4350B, **changes):
    return design(replace(MASK, topology=topology, **changes), substrate, "circuit")


@cache
def cascade(substrate=RO4003C):
    return design(replace(HARMONICS, topology="hairpin+low-pass"), substrate, "circuit")
