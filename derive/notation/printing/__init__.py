"""How a formula is arranged before it is printed. Every choice here changes its form, never its value."""
