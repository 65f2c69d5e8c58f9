"""Runs proof scripts and writes their ledgers, documents and pages."""
