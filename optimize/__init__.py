"""Scenario to plan: the models, the search and the checker."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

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
