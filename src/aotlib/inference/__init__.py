"""Tests and standard errors."""
