"""Instances, coverings and their cost, and 3-Partition. Imports nothing else of ours."""
