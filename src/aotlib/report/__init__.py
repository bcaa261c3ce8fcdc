"""Plots, HTML and LaTeX. They read results and compute no statistics."""
