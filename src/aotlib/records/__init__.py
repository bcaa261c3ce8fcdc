"""From tables to a Record: order, gaps, cycles, transforms, regimes and clocks."""
