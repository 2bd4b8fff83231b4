# @package _global_
# c_N at the first lengths of the paper's tables.
budget: 5s
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      N: 73,147,295,591,1183
