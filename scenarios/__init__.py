"""What is asked: the network, its sites and trips, and the settings."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = ["InputError", "Scenario", "build", "init", "load"]
