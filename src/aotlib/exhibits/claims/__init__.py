"""The paper's substantive claims, each with the rule that judges it."""
