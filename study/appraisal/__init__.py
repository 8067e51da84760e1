"""What a programme is worth in money."""
