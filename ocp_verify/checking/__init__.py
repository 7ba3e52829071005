"""The `check` command: a covering, or whatever certificates and sweeps a folder holds."""
