"""From results to numeric functions, source code and plots."""
