"""Helpers that know nothing of lifetimes: argument checks, files, progress and printed tables."""
