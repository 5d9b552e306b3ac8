"""How microstrip's permittivity and impedance rise with frequency, applied on top of field-solved static values.

Kirschning and Jansen, Electronics Letters 18 (1982); Jansen and Kirschning, AEÜ 37 (1983); and for pairs Kirschning
and Jansen, IEEE Trans. MTT-32 (1984). They hold for 0.1 <= u, g <= 10, er <= 18 and fn <= 25. Throughout, u is width
over height, g is gap over height, and fn is frequency times height in GHz mm. Symbols are the papers' own.
"""

from __future__ import annotations

import numpy as np

from halfwave._model.response import C0, Array


def _p_terms(u: Array, er: float, fn: Array) -> tuple[Array, Array]:
    """P1 P2 and P3 P4."""
    p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * fn) ** 20) * u - 0.065683 * np.exp(-8.7513 * u)
    p2 = 0.33622 * (1 - np.exp(-0.03442 * er))
    p3 = 0.0363 * np.exp(-4.6 * u) * (1 - np.exp(-((fn / 38.7) ** 4.97)))
    p4 = 1 + 2.751 * (1 - np.exp(-((er / 15.916) ** 8)))
    return p1 * p2, p3 * p4


def single_rise(u: Array, er: float, fn: Array) -> Array:
    """P in eps(f) = er - (er - eps(0)) / (1 + P), for one strip."""
    p12, p34 = _p_terms(u, er, fn)
    return p12 * ((0.1844 + p34) * fn) ** 1.5763


def fenced_rise(opening: float, floor_share: float, er: float, frequency: Array) -> Array:
    """P for a strip between stitched pours that are `opening` apart, while that is small beside the wavelength.

    The vias close the cross-section, so P goes as the square of the frequency. `floor_share` is the share of the return
    current that is not in the pours. The constants are fitted to the guided waves of 120 lines, 0.1 to 1.6 mm high,
    whose vias stand 0.5 mm inside the pours.
    """
    return 2.76 * (er - 1) * np.sqrt(floor_share) * ((opening + 0.27e-3) * frequency / C0) ** 2


def pair_rise(u: Array, g: Array, er: float, fn: Array) -> tuple[Array, Array]:
    """The same for the even and the odd mode."""
    p12, p34 = _p_terms(u, er, fn)
    p5 = 0.334 * np.exp(-3.3 * (er / 15) ** 3) + 0.746
    p6 = p5 * np.exp(-((fn / 18) ** 0.368))
    p7 = 1 + 4.069 * p6 * g**0.479 * np.exp(-1.347 * g**0.595 - 0.17 * g**2.5)
    p8 = 0.7168 * (1 + 1.076 / (1 + 0.0576 * (er - 1)))
    p9 = p8 - 0.7913 * (1 - np.exp(-((fn / 20) ** 1.424))) * np.arctan(2.481 * (er / 8) ** 0.946)
    p10 = 0.242 * (er - 1) ** 0.55
    p11 = 0.6366 * (np.exp(-0.3401 * fn) - 1) * np.arctan(1.263 * (u / 3) ** 1.629)
    p12_odd = p9 + (1 - p9) / (1 + 1.183 * u**1.376)
    p13 = 1.695 * p10 / (0.414 + 1.605 * p10)
    p14 = 0.8928 + 0.1072 * (1 - np.exp(-0.42 * (fn / 20) ** 3.215))
    p15 = np.abs(1 - 0.8928 * (1 + p11) * p12_odd * np.exp(-p13 * g**1.092) / p14)
    return p12 * ((p34 + 0.1844 * p7) * fn) ** 1.5763, p12 * ((p34 + 0.1844) * fn * p15) ** 1.5763


def impedance_rise(
    u: Array, er: float, fn: Array, static: Array, eps: Array, power: Array | float = 0, q21: Array | float = 1
) -> Array:
    """Z(f) / Z(0) of one strip whose permittivity has risen from `static` to `eps`, by the power-current definition.

    The even mode of a pair has the same form, with `power` added to R8 and the factor `q21` in R4.
    """
    r1 = min(0.03891 * er**1.4, 20)
    r2 = np.minimum(0.2671 * u**7, 20)
    r3 = 4.766 * np.exp(-3.228 * u**0.641)
    r4 = 0.016 + (0.0514 * er * q21) ** 4.524
    r5 = (fn / 28.843) ** 12
    r6 = np.minimum(22.2 * u**1.92, 20)
    r7 = 1.206 - 0.3144 * np.exp(-r1) * (1 - np.exp(-r2))
    r8 = 1 + power + 1.275 * (1 - np.exp(-0.004625 * r3 * er**1.674 * (fn / 18.365) ** 2.745))
    r9 = 5.086 * r4 * r5 / (0.3838 + 0.386 * r4) * np.exp(-r6) / (1 + 1.2992 * r5)
    r9 = r9 * (er - 1) ** 6 / (1 + 10 * (er - 1) ** 6)
    r10 = 0.00044 * er**2.136 + 0.0184
    r11 = (fn / 19.47) ** 6 / (1 + 0.0962 * (fn / 19.47) ** 6)
    r12 = 1 / (1 + 0.00245 * u**2)
    r15 = 0.707 * r10 * (fn / 12.3) ** 1.097
    r16 = 1 + 0.0503 * er**2 * r11 * (1 - np.exp(-((u / 15) ** 6)))
    r17 = r7 * (1 - 1.1241 * r12 / r16 * np.exp(-0.026 * fn**1.15656 - r15))
    floor = 0.1  # both terms pass through zero as the permittivity nears 1, where nothing disperses
    r13 = np.maximum(0.9408 * eps**r8 - 0.9603, floor)
    r14 = np.maximum((0.9408 - r9) * static**r8 - 0.9603, floor)
    return (r13 / r14) ** r17


def even_impedance_rise(u: Array, g: Array, er: float, fn: Array, static: Array, eps: Array) -> Array:
    """Z(f) / Z(0) of the even mode. The permittivities are those of one strip alone."""
    q11 = 0.893 * (1 - 0.3 / (1 + 0.7 * (er - 1)))
    q12 = 2.121 * (fn / 20) ** 4.91 / (1 + q11 * (fn / 20) ** 4.91) * np.exp(-2.87 * g) * g**0.902
    q13 = 1 + 0.038 * (er / 8) ** 5.1
    q14 = 1 + 1.203 * (er / 15) ** 4 / (1 + (er / 15) ** 4)
    q15 = (
        1.887
        * np.exp(-1.5 * g**0.84)
        * g**q14
        / (1 + 0.41 * (fn / 15) ** 3 * u ** (2 / q13) / (0.125 + u ** (1.626 / q13)))
    )
    q16 = q15 * (1 + 9 / (1 + 0.403 * (er - 1) ** 2))
    q17 = 0.394 * (1 - np.exp(-1.47 * (u / 7) ** 0.672)) * (1 - np.exp(-4.25 * (fn / 20) ** 1.87))
    q18 = 0.61 * (1 - np.exp(-2.13 * (u / 8) ** 1.593)) / (1 + 6.544 * g**4.17)
    q19 = 0.21 * g**4 / ((1 + 0.18 * g**4.9) * (1 + 0.1 * u**2) * (1 + (fn / 24) ** 3))
    q20 = q19 * (0.09 + 1 / (1 + 0.1 * (er - 1) ** 2.7))
    q21 = np.abs(1 - 42.54 * g**0.133 * np.exp(-0.812 * g) * u**2.5 / (1 + 0.033 * u**2.5))
    return impedance_rise(u, er, fn, static, eps, q16 + q18 + q20 - q12 - q17, q21)


def odd_impedance(u: Array, g: Array, er: float, fn: Array, static_z: Array, eps_ratio: Array, alone: Array) -> Array:
    """Of the odd mode, from its static impedance, its eps(f) / eps(0), and the impedance of one strip alone at f."""
    q29 = 15.16 / (1 + 0.196 * (er - 1) ** 2)
    q28 = 0.149 * (er - 1) ** 3 / (94.5 + 0.038 * (er - 1) ** 3)
    q27 = 0.4 * g**0.84 * (1 + 2.5 * (er - 1) ** 1.5 / (5 + (er - 1) ** 1.5))
    q26 = 30 - 22.2 * ((er - 1) / 13) ** 12 / (1 + 3 * ((er - 1) / 13) ** 12) - q29
    q25 = 0.3 * fn**2 / (10 + fn**2) * (1 + 2.333 * (er - 1) ** 2 / (5 + (er - 1) ** 2))
    q24 = 2.506 * q28 * u**0.894 / (3.575 + u**0.894) * ((1 + 1.3 * u) * fn / 99.25) ** 4.29
    q23 = 1 + 0.005 * fn * q27 / ((1 + 0.812 * (fn / 15) ** 1.9) * (1 + 0.025 * u**2))
    q22 = 0.925 * (fn / q26) ** 1.536 / (1 + 0.3 * (fn / 30) ** 1.536)
    return alone + (static_z * eps_ratio**q22 - alone * q23) / (1 + q24 + (0.46 * g) ** 2.2 * q25)
