"""Pivots and other moves on the SAW-tree, with a Metropolis test."""
