"""Each target's distribution given the parameters."""
