"""Check a reduction on every instance of a source problem in a range."""
