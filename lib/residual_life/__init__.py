"""Residual life and reliability from incomplete data: the library of *Learning While Waiting*."""

from . import datasets, plot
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
from .contingencies import annuity, assurance, learning_reserve
from .defective import Defective
from .empirical import empirical_mrl, empirical_mrl_interval, partial_moment_mrl
from .finite_population import FinitePopulation
from .inspection import inspection_interval, inspection_reliability
from .length_biased_exponential import length_biased_rate, length_biased_reliability
from .lifetimes import Lifetimes
from .on_test import total_q_on_test
from .product_limit import RiskTable, kaplan_meier, kaplan_meier_interval, nelson_aalen, risk_table
from .reading.files import read_lifetimes
from .renewal import renewal_lifetimes
from .smoothing import kernel_bandwidth, kernel_density, kernel_hazard
from .transforms import equilibrium, iterated_survival, length_biased, residual

__all__ = [
    "Baseline",
    "Belief",
    "CustomBaseline",
    "Defective",
    "Exponential",
    "FinitePopulation",
    "GammaHazard",
    "Gompertz",
    "Lifetimes",
    "Makeham",
    "Posterior",
    "RiskTable",
    "UnknownWeibull",
    "Weibull",
    "annuity",
    "assurance",
    "datasets",
    "empirical_mrl",
    "empirical_mrl_interval",
    "equilibrium",
    "inspection_interval",
    "inspection_reliability",
    "iterated_survival",
    "kaplan_meier",
    "kaplan_meier_interval",
    "kernel_bandwidth",
    "kernel_density",
    "kernel_hazard",
    "learning_reserve",
    "length_biased",
    "length_biased_rate",
    "length_biased_reliability",
    "nelson_aalen",
    "partial_moment_mrl",
    "plot",
    "read_lifetimes",
    "renewal_lifetimes",
    "residual",
    "risk_table",
    "total_q_on_test",
]
