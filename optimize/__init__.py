"""Scenario to plan: the models, the search and the checker."""

from .checker import check_plan
from .covering import Cover, lscm, ralm
from .plan import NoPlanError, Plan
from .plan_files import read_plan
from .solver_process import SolverError
from .solving import export_model, model_sizes, solve

__all__ = [
    "Cover",
    "NoPlanError",
    "Plan",
    "SolverError",
    "check_plan",
    "export_model",
    "lscm",
    "model_sizes",
    "ralm",
    "read_plan",
    "solve",
]
