"""Samplers that regrow fragments of a polymer with types: tempering, and the search for folds."""
