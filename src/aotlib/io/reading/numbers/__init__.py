"""Numbers as they are written: decimal marks, signs, suffixes and codes for missing."""
