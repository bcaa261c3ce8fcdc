"""Systems with known answers, their theory, and the rival measures."""
