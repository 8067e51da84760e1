"""How the result and the choice of works depend on the assumptions."""
