"""Check a reduction on every 3-Partition instance in a range."""
