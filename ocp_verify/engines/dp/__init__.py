"""The `dp` engine: exact, in plain Python, with no solver. docs/intervals.md has the proof."""
