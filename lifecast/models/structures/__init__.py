"""Larger models, built from families.

Each file has a description, which is what a user passes, and the `Family` that it becomes once it is bound
to data.
"""
