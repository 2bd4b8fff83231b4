# @package _global_
# The error that each way of splitting the time gives. Fixed work keeps a noisy clock out of it.
defaults:
  - override /sampler: pivot

N: 151551
samples: 60000000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      allocation: optimal,floored,uniform
