"""Instances, coverings and their cost. Imports nothing else of ours."""
