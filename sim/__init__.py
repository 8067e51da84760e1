"""Plan to outcome: delays, drivers, the SimPy replay and its statistics."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = ["Estimate", "Offer", "Outcome", "event_log", "simulate"]
