# `schema` and `default_choices` are made from the tasks' keys when the program starts, and the
# groups get the names that plugins offer. The shared keys are in latsaw/keys.py.
defaults:
  - schema
  - default_choices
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
