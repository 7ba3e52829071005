"""Run a sweep, on this machine or on a cluster. Start at run.py."""
