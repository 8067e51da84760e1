"""Files to plain tables. Nothing here knows what a plan is."""
