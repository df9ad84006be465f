"""Checks of every figure that a method returns, against the hauls that it came from."""
