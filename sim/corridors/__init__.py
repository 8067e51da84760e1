"""The shortage of parking by corridor: one direction of a road, for about an hour's drive."""
