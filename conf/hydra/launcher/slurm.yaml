# Slurm, through submitit. A job that is pre-empted or times out saves, is requeued, and resumes.
defaults:
  - submitit_slurm

cpus_per_task: 1
mem_gb: 2
timeout_min: 240
signal_delay_s: 120
max_num_timeout: 1000
array_parallelism: 1000
