"""Sequences, and the tables of energies for their letters, read as people have them."""
