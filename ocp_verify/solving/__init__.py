"""Answer a question about an instance: simplify it, put its parts to engines, keep to limits."""
