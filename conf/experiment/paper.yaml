# @package _global_
# The paper's whole ladder: 20 rungs, with at least 1% of the time each.
defaults:
  - override /sampler: pivot
  - override /allocation: floored

N: 38797311
budget: 70min
