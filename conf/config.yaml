# The keys and their defaults are in latsaw/cli/schema.py. Plugins add their own names to the
# groups when the program starts.
defaults:
  - schema
  - task: count
  - lattice: cubic
  - sampler: auto
  - allocation: optimal
  - _self_
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

hydra:
  job:
    name: latsaw
    chdir: false
  # Down to the microsecond, so that runs which start together get folders of their own.
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
    subdir: ${hydra.job.num}
  callbacks:
    sweep:
      _target_: latsaw.cli.sweep.SweepStart
