"""Read and write files: instances, orders, sources, certificates and other solvers' output."""
