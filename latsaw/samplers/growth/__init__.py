"""Pruned and enriched growth, for walks with any energies and walls."""
