"""Certificates: evidence for an answer that can be checked without trusting a solver."""
