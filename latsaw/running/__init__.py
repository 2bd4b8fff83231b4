"""Carrying a plan out: chains, threads and stages."""
