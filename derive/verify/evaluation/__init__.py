"""The value of a formula at an exact point: a fraction, or a ball that is sure to contain it."""
