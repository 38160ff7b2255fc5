"""Fixed quadrature rules, and a logarithm that they all need."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._checks import Array


@cache
def gauss_rule(size: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = special.roots_legendre(size)
    return (nodes + 1) / 2, weights / 2


@cache
def unit_rule(step: float) -> tuple[Array, Array, Array]:
    """Tanh-sinh nodes x, 1 - x and weights on (0, 1), for integrands rough at either end."""
    tau = step * np.arange(-round(3.25 / step), round(3.25 / step) + 1)
    x, rest = special.expit(np.pi * np.sinh(tau)), special.expit(-np.pi * np.sinh(tau))
    weights = np.cosh(tau) * x * rest
    return x, rest, weights / weights.sum()


def log1mexp(z: ArrayLike) -> Array:
    """log(1 - exp(-z)) for z > 0, to full precision for small and for large z."""
    small, large = np.minimum(z, 1.0), np.maximum(z, 1.0)
    return np.where(np.less(z, 1), np.log(-np.expm1(-small)), np.log1p(-np.exp(-large)))
