"""What was seen: life data, censoring schemes and nonparametric estimates."""
