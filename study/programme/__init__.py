"""From the first plan to one ranked list of works."""
