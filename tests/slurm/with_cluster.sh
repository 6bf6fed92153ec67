#!/usr/bin/env bash
# Run a command beside a one-node Slurm on loopback, which has its own key, ports and state, and then stop it.
set -euo pipefail
PATH="$PATH:/usr/sbin"
state=$(mktemp -d)
chmod 755 "$state"
export SLURM_CONF="$state/slurm.conf"
daemons=()

stop() {
  local status=$?
  timeout 10 scancel --me 2>/dev/null || true
  [ "$status" = 0 ] || tail -n 15 "$state"/*.log >&2
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$state"
}
trap stop EXIT

free_port() { python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'; }
wait_for() {
  for _ in $(seq 60); do eval "$1" && return; sleep 0.5; done
  echo "The test cluster did not start: waited in vain for: $1" >&2
  exit 1
}

# Snakemake's plugin drops SLURM_CONF from a job's environment, so each client gets it back from a wrapper.
mkdir "$state/bin"
for client in sbatch srun squeue scancel sinfo scontrol sacct sacctmgr sshare; do
  printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v "$client")" >"$state/bin/$client"
  chmod +x "$state/bin/$client"
done
PATH="$state/bin:$PATH"

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=43200
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile "$state/munge.key"
munged --foreground --socket "$state/munge.socket" --key-file "$state/munge.key" \
  --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
wait_for "[ -S '$state/munge.socket' ]"
mkdir "$state/controller" "$state/node"
for daemon in slurmctld slurmd; do
  "$daemon" -D >"$state/$daemon.log" 2>&1 &
  daemons+=($!)
done
wait_for '[ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]'

"$@"
