"""The arithmetic that exported code carries with it. Nothing here may import the rest of derive."""
