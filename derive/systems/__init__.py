"""Frozen descriptions of what systems do, and how model files spell them."""
