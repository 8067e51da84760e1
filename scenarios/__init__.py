"""What is asked: the network, its sites and trips, and the settings."""

from .errors import InputError
from .loading import build, init, load
from .scenario import Scenario

__all__ = ["InputError", "Scenario", "build", "init", "load"]
