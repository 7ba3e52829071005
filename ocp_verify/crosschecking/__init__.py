"""Test another solver against exact answers."""
