"""What comes next: targets, predictive distributions, their limits, closed forms and the cross-check."""
