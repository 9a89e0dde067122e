"""Transformations of the outcome: there, back, and the slope that converts variances."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray

NAMES = ["log", "log_shift", "box_cox", "dual", "sqrt", "arcsine", "logit"]
WITH_LAMBDA = ["log_shift", "box_cox", "dual"]


@dataclass(frozen=True)
class Transformation(ABC):
    """An increasing function T. Make one with `transformation`."""

    name: str
    lam: float = 0.0
    shift: float = 0.0

    def forward(self, y: ArrayLike) -> FloatArray:
        """T(y)."""
        return self._forward(self._checked(y))

    def derivative(self, y: ArrayLike) -> FloatArray:
        """T′(y). The delta method multiplies a variance by its square."""
        with np.errstate(divide="ignore"):
            return self._derivative(self._checked(y))

    def inverse(self, z: ArrayLike) -> FloatArray:
        """T⁻¹(z). A z that T cannot reach is moved to the nearest end of T's range."""
        with np.errstate(divide="ignore", over="ignore"):
            return self._inverse(np.clip(np.asarray(z, dtype=float), *self._range())) - self.shift

    def inverse_mean(self, z: ArrayLike, variance: ArrayLike) -> FloatArray:
        """The mean of T⁻¹(Z) for a normal Z with mean z, restricted to T's range.

        For Box-Cox with a negative lambda that mean is infinite or ruled by the far tail, so
        values over 100 times T⁻¹(z) are left out.
        """
        values, chances = self._inverse_distribution(z, variance)
        return np.sum(chances * values, axis=-1)

    def _inverse_mse(self, z: FloatArray, variance: FloatArray, guess: FloatArray) -> FloatArray:
        """The mean of (T⁻¹(Z) - guess)², over the same Z as in `inverse_mean`."""
        values, chances = self._inverse_distribution(z, variance)
        return np.sum(chances * (values - guess[..., None]) ** 2, axis=-1)

    def _inverse_distribution(
        self, z: ArrayLike, variance: ArrayLike
    ) -> tuple[FloatArray, FloatArray]:
        """Values of T⁻¹(Z) and their chances, along a new last axis."""
        z, variance = np.broadcast_arrays(np.asarray(z, float), np.asarray(variance, float))
        if (variance < 0).any():
            raise ValueError("variance cannot be negative.")
        sd = np.sqrt(variance)[..., None]
        centre = np.clip(z, *self._range())[..., None]
        low = np.maximum(centre - 12 * sd, self._range()[0])
        high = np.minimum(centre + 12 * sd, self._ceiling(centre))
        nodes, weights = _quadrature()
        points = low + (high - low) * (nodes + 1) / 2
        exponent = -0.5 * ((points - z[..., None]) / np.where(sd > 0, sd, 1)) ** 2
        density = weights * np.exp(exponent - exponent.max(axis=-1, keepdims=True))
        return self.inverse(points), density / density.sum(axis=-1, keepdims=True)

    def _checked(self, y: ArrayLike) -> FloatArray:
        v = np.asarray(y, dtype=float) + self.shift
        outside = self._outside(v)
        if outside.any():
            values = checks.listing(f"{value:g}" for value in v[outside] - self.shift)
            raise ValueError(
                tr(
                    "The {name} transformation is not defined at {values}.",
                    name=self.name,
                    values=values,
                )
            )
        return v

    def _outside(self, v: FloatArray) -> np.ndarray:
        return v <= 0

    def _range(self) -> tuple[float, float]:
        return -np.inf, np.inf

    def _ceiling(self, z: FloatArray) -> FloatArray:
        """The highest value to average over, around z."""
        return np.full_like(z, self._range()[1])

    @abstractmethod
    def _forward(self, v: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _derivative(self, v: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _inverse(self, z: FloatArray) -> FloatArray: ...


@dataclass(frozen=True)
class _BoxCox(Transformation):
    """((v / unit)^lam - 1) / lam, which is the log at lam = 0."""

    unit: float = 1.0

    def _forward(self, v: FloatArray) -> FloatArray:
        return special.boxcox(v / self.unit, self.lam)

    def _derivative(self, v: FloatArray) -> FloatArray:
        return (v / self.unit) ** (self.lam - 1) / self.unit

    def _inverse(self, z: FloatArray) -> FloatArray:
        if self.lam == 0:
            return self.unit * np.exp(z)
        return self.unit * np.exp(np.log1p(np.maximum(self.lam * z, -1)) / self.lam)

    def _range(self) -> tuple[float, float]:
        if self.lam == 0:
            return -np.inf, np.inf
        return (-1 / self.lam, np.inf) if self.lam > 0 else (-np.inf, -1 / self.lam)

    def _ceiling(self, z: FloatArray) -> FloatArray:
        if self.lam >= 0:
            return super()._ceiling(z)
        return z + (1 + self.lam * z) * special.boxcox(100, self.lam)  # T(100 T⁻¹(z))


class _Log(Transformation):
    def _forward(self, v: FloatArray) -> FloatArray:
        return np.log(v)

    def _derivative(self, v: FloatArray) -> FloatArray:
        return 1 / v

    def _inverse(self, z: FloatArray) -> FloatArray:
        return np.exp(z)


class _Dual(Transformation):
    def _forward(self, v: FloatArray) -> FloatArray:
        return np.sinh(self.lam * np.log(v)) / self.lam if self.lam else np.log(v)

    def _derivative(self, v: FloatArray) -> FloatArray:
        return np.cosh(self.lam * np.log(v)) / v

    def _inverse(self, z: FloatArray) -> FloatArray:
        return np.exp(np.arcsinh(self.lam * z) / self.lam if self.lam else z)


class _SquareRoot(Transformation):
    def _forward(self, v: FloatArray) -> FloatArray:
        return np.sqrt(v)

    def _derivative(self, v: FloatArray) -> FloatArray:
        return 1 / (2 * np.sqrt(v))

    def _inverse(self, z: FloatArray) -> FloatArray:
        return z**2

    def _outside(self, v: FloatArray) -> np.ndarray:
        return v < 0

    def _range(self) -> tuple[float, float]:
        return 0.0, np.inf


class _Arcsine(Transformation):
    def _forward(self, v: FloatArray) -> FloatArray:
        return np.arcsin(np.sqrt(v))

    def _derivative(self, v: FloatArray) -> FloatArray:
        return 1 / (2 * np.sqrt(v * (1 - v)))

    def _inverse(self, z: FloatArray) -> FloatArray:
        return np.sin(z) ** 2

    def _outside(self, v: FloatArray) -> np.ndarray:
        return (v < 0) | (v > 1)

    def _range(self) -> tuple[float, float]:
        return 0.0, np.pi / 2


class _Logit(Transformation):
    def _forward(self, v: FloatArray) -> FloatArray:
        return special.logit(v)

    def _derivative(self, v: FloatArray) -> FloatArray:
        return 1 / (v * (1 - v))

    def _inverse(self, z: FloatArray) -> FloatArray:
        return special.expit(z)

    def _outside(self, v: FloatArray) -> np.ndarray:
        return (v <= 0) | (v >= 1)


class Identity(Transformation):
    """No transformation, so that a fit without one needs no special case."""

    def inverse_mean(self, z: ArrayLike, variance: ArrayLike) -> FloatArray:
        return np.asarray(z, dtype=float)

    def _inverse_mse(self, z: FloatArray, variance: FloatArray, guess: FloatArray) -> FloatArray:
        return variance + (z - guess) ** 2

    def _forward(self, v: FloatArray) -> FloatArray:
        return v

    def _derivative(self, v: FloatArray) -> FloatArray:
        return np.ones_like(v)

    def _inverse(self, z: FloatArray) -> FloatArray:
        return z

    def _outside(self, v: FloatArray) -> np.ndarray:
        return np.zeros_like(v, dtype=bool)


def transformation(name: str, lam: float | None = None, *, shift: float = 0.0) -> Transformation:
    """One of the transformations that `fay_herriot` offers.

    With v = y + shift:

    =========  =======================
    log        log v
    log_shift  log(y + lam)
    box_cox    (v^lam - 1) / lam
    dual       sinh(lam log v) / lam
    sqrt       √v
    arcsine    arcsin √y
    logit      log(y / (1 - y))
    =========  =======================

    Box-Cox and dual are the log at lam = 0. The dual alone depends on the unit of y.

    >>> root = transformation("sqrt")
    >>> float(root.forward(9)), float(root.inverse(3)), round(float(root.inverse_mean(3, 0.25)), 6)
    (3.0, 9.0, 9.25)
    """
    check_options(name, lam, shift)
    if lam is None and name in WITH_LAMBDA:
        raise ValueError(f"The {name} transformation needs a value for lam.")
    lam = float(lam or 0)
    kinds: dict[str, type[Transformation]] = {
        "log": _Log,
        "log_shift": _Log,
        "box_cox": _BoxCox,
        "dual": _Dual,
        "sqrt": _SquareRoot,
        "arcsine": _Arcsine,
        "logit": _Logit,
    }
    return kinds[name](name, lam, lam if name == "log_shift" else float(shift))


def box_cox_in_units(lam: float, shift: float, unit: float) -> Transformation:
    """Box-Cox of (y + shift) / unit. With a unit near the data, no digits are lost."""
    return _BoxCox("box_cox", lam, shift, unit)


def check_options(name: str | None, lam: float | None, shift: float) -> None:
    if name is not None:
        checks.one_of("transform", name, NAMES)
    if not checks.is_number(shift) or not (lam is None or checks.is_number(lam)):
        raise ValueError(f"lam and shift must be finite numbers; got {lam!r} and {shift!r}.")
    if lam is not None and name not in WITH_LAMBDA:
        raise ValueError(f"lam applies only to the transformations {', '.join(WITH_LAMBDA)}.")
    if shift != 0 and name not in ("log", "box_cox", "dual", "sqrt"):
        raise ValueError("shift applies only to the transformations log, box_cox, dual and sqrt.")


@cache
def _quadrature() -> tuple[FloatArray, FloatArray]:
    return special.roots_legendre(96)
