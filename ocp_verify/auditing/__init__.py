"""The `audit` command: each checkable claim, computed on the spot."""
