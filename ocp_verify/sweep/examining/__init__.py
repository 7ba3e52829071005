"""Run all the checks of a sweep on one source. Start at checks.py."""
