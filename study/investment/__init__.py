"""The case for a plan: what it is worth, and how far that hangs on the assumptions."""
