"""The SMT engine. encodings/smt.md is its specification."""
