"""Keep the results of a sweep in a folder. Start at folder.py."""
