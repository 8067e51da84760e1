"""The shortage of parking by corridor: one direction of a road, from one junction to the next."""
