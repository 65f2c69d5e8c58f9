"""From an author's file to steps, verdicts and a report."""
