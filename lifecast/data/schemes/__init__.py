"""Censoring schemes: each checks what a test recorded and turns it into rows."""
