"""Running simulations, and what becomes of their results."""
