"""The papers' tables, recomputed. `make tables` runs them all."""
