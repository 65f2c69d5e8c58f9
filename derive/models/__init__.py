"""The catalogue, which joins each description to its analysis and its simulator."""
