"""From a description to results, by mathematics."""
