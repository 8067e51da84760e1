"""Results in plain words with units, for the page and the terminal alike."""
