"""How plans are judged: on which days, and on how many."""
