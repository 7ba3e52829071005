"""The problems that are reduced to OCP, each with its instances, solver and reductions."""
