"""Residual life and reliability from incomplete data: the library of *Learning While Waiting*."""

from . import datasets
from .baselines import (
    Baseline,
    CustomBaseline,
    Exponential,
    Gompertz,
    Makeham,
    UnknownWeibull,
    Weibull,
)
from .belief import Belief, GammaHazard, Posterior
from .finite_population import FinitePopulation
from .lifetimes import Lifetimes

__all__ = [
    "Baseline",
    "Belief",
    "CustomBaseline",
    "Exponential",
    "FinitePopulation",
    "GammaHazard",
    "Gompertz",
    "Lifetimes",
    "Makeham",
    "Posterior",
    "UnknownWeibull",
    "Weibull",
    "datasets",
]
