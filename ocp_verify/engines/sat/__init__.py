"""The SAT engine. encodings/sat.md is its specification."""
