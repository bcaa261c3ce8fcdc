"""From prices to returns, regimes and trading sessions."""
