"""Monte Carlo studies, one a module, and the exact results that stand beside them."""
