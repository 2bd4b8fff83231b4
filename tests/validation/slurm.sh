#!/usr/bin/env bash
# Runs a sweep against a real one-node Slurm on loopback, which it starts and stops.
# One job is warned as at its time limit, and must be requeued and resume.
#
# Needs root, Debian's slurm-wlm and munge, and a `python` with latsaw[slurm] on the PATH.
set -euo pipefail

work=$(mktemp -d)
chmod 755 "$work"
export SLURM_CONF=$work/slurm.conf
daemons=()
stop() {
  scancel --user="$(id -un)" 2>/dev/null || true
  sleep 1
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  echo "Logs and results are in $work"
}
trap stop EXIT

mkdir "$work"/{state,spool}
mungekey --create --keyfile="$work/munge.key"
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" 2>"$work/munge.log" &
daemons+=($!)

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=localhost Default=YES
CONF
sleep 1
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$work/slurmd.log" 2>&1 &
daemons+=($!)

wait_for() {
  for _ in $(seq 120); do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 1
  done
  echo "Gave up waiting for: $*" >&2
  exit 1
}
is_idle() { sinfo --noheader --format=%t | grep -q idle; }
has_samples() { grep -q '"samples": [1-9]' sweep/0/result.json; }
wait_for is_idle

cd "$work"
python -m latsaw -m hydra/launcher=slurm 'job=range(2)' N=147 samples=12e6 seed=1 workers=1 \
  hydra.sweep.dir=sweep &
sweep=$!
wait_for has_samples
scancel --signal=USR2 "$(squeue --noheader --array --format=%i --sort=i | head -n 1)"
wait "$sweep"

grep -rh "Going on from its checkpoint" sweep/.submitit
python - <<'PYTHON'
import latsaw

unbroken = latsaw.count(N=147, samples=12e6, seed=1, workers=1)
assert latsaw.load("sweep/0").log_count == unbroken.log_count
assert latsaw.merge("sweep").results[0].log_count.error < unbroken.log_count.error
print("The requeued job ended with the same bits as an unbroken one.")
PYTHON
