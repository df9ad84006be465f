"""Withholds what rests on too few vessels, and what would give it away."""
