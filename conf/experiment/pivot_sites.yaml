# @package _global_
# The autocorrelation time of each rung, for scale-free and for uniform pivot sites.
defaults:
  - override /sampler: pivot
  - override /allocation: uniform

N: 18943
budget: 90s
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      pivot_sites: scale_free,uniform
