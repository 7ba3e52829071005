"""Checks of the reduction, of certificates, of the paper and of other solvers."""
