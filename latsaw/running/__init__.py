"""Carrying a plan out: chains, batches, threads and checkpoints."""
