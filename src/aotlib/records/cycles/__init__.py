"""Means that repeat with the calendar or with every trial: finding them, and taking them out."""
