"""The manuscript's figures. Each module's `draw` takes the result files and returns a Figure."""
