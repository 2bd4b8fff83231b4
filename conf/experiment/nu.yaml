# @package _global_
# The exponent ν, from sizes at a range of lengths.
defaults:
  - override /task: size

budget: 10s
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      N: 256,512,1024,2048,4096,8192,16384,32768
