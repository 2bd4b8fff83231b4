# @package _global_
# The exponent γ, from the paper's rungs with equal time for each.
defaults:
  - override /sampler: pivot
  - override /allocation: uniform

N: 75775
budget: 2min
