"""The engine `lp`: branch and cut on a linear relaxation. encodings/lp.md specifies it."""
