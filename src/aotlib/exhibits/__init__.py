"""The paper's figures, tables, macros and scorecard, all from result files."""
