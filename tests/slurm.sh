#!/bin/sh
# `make test-slurm`: the SLURM profile on a real one-node cluster, on loopback, against a local run.
# It needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
# Snakemake's plugin hides SLURM_CONF from its jobs, so the config must be at its default path.
conf=/etc/slurm/slurm.conf

stop() { echo "test-slurm: $1" >&2; exit 2; }
[ ! -e "$conf" ] && [ ! -L "$conf" ] || stop "$conf exists, and this test would replace it. Use another machine."
[ "$(id -u)" = 0 ] || stop "it must run as root, to write $conf."
for program in slurmctld slurmd sbatch munged mungekey; do
    command -v $program >/dev/null || stop "no $program. Install slurmctld slurmd slurm-client munge."
done

work=$(mktemp -d)
daemons=""
finish() {
    [ -z "$daemons" ] || kill $daemons 2>/dev/null || true
    wait
    rm -rf "$conf" "$work"
}
trap finish EXIT
trap 'exit 130' INT TERM
chmod 755 "$work"
mkdir -p "$work/state" "$work/spool" "$(dirname "$conf")"

cat >"$conf" <<END
ClusterName=riskprice
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
END

start() {
    "$@" >"$work/$1.log" 2>&1 &
    daemons="$daemons $!"
}
mungekey --create --keyfile="$work/munge.key"
start munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed"
sleep 1
start slurmctld -D
start slurmd -D -N localhost
tries=0
until [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; do
    [ $((tries += 1)) -lt 30 ] || { tail "$work"/*.log; stop "the node did not come up."; }
    sleep 1
done

# The thesis's panel if it is at hand, and else simulated data.
[ -z "${RISKPRICE_DATA:-}" ] || RISKPRICE_DATA=$(cd "$RISKPRICE_DATA" && pwd)
cd "$work"
run() {
    results=$1
    shift
    snakemake --snakefile "$project/Snakefile" "$@" --config spec=corrected results="$results"
}
run local --cores 2
run cluster --profile "$project/workflow/profiles/slurm" --slurm-status-command squeue \
    --slurm-no-account --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
for table in corrected/market corrected/market_bands debiased/market_bands; do
    cmp local/*/$table.csv cluster/*/$table.csv
done
echo "test-slurm: the index and its bands are identical to the local run's."
