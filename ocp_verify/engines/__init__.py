"""Exact engines and heuristics. Each sees a hypergraph and a budget, and nothing else."""
