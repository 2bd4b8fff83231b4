# @package _global_
# The error that each way of splitting the time gives.
defaults:
  - override /sampler: pivot

N: 151551
budget: 60s
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      allocation: optimal,floored,uniform
