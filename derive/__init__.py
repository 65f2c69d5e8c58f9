"""Derive and verify queueing theory."""
