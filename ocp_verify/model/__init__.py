"""Instances, coverings and their cost. This package imports no other part of the project."""
