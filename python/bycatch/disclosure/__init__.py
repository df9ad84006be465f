"""Withholds what rests on too few vessels, and what would give it away.

This package and `models/disclosure` use these words:

- An *atom* is a group of hauls, logbook rows or measured animals that no figure divides.
- A group of atoms is *thin* if it has too few vessels, or for a map too few hauls.
- A *claim* is a figure that might be shown, with each set of atoms whose sum it would give away.
- Its *verdict* says whether it is *granted*, which means that it is safe beside those granted before it.
- A *piece* is a largest group of atoms that no granted claim divides.
"""
