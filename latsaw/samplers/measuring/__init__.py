"""Observables of walks as a sampler, on top of any that gives single walks."""
