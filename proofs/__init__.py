"""The five papers, a folder each, written against the public API."""
