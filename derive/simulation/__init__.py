"""From a description to estimates, by running it. Nothing here knows a formula."""
