"""Exact engines, heuristics and simplifications. They see an OCP instance and nothing else."""
