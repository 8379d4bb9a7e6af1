#!/bin/bash
# Runs both job arrays on a real one-node Slurm, requeues a task of each, and checks
# the results against local runs. It needs root on Debian or Ubuntu, and installs
# the packages that are missing. Its Slurm has its own network, processes and
# folder, so it never meets another one, and it ends with this script.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)

fail() {
	echo "FAIL: $1" >&2
	exit 1
}

install_packages() {
	local tool
	for tool in slurmctld slurmd sbatch munged ip unshare; do
		if ! command -v "$tool" >/dev/null; then
			apt-get update -q
			DEBIAN_FRONTEND=noninteractive apt-get install -qy slurmctld slurmd slurm-client munge iproute2 util-linux
			return
		fi
	done
}

# await WHAT COMMAND... waits up to five minutes for a command to succeed.
await() {
	local what=$1 deadline=$((SECONDS + 300))
	shift
	until "$@" 2>/dev/null; do
		((SECONDS < deadline)) || fail "gave up waiting for $what"
		sleep 0.1
	done
}

node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
is_pending() { [[ $(squeue --noheader --jobs="$1" --format=%T) == PENDING ]]; }
has_saved_draws() { "$BSMMCMC" summary "$1" 2>&1 | grep -E 'has saved [0-9]+ of' >/dev/null; }

start_slurm() {
	local node
	node=$(hostname -s)
	ip link set lo up
	ip address add 127.0.0.2/8 dev lo # Slurm's resolver needs a second address.
	mkdir state spool
	head -c 128 /dev/urandom >munge.key
	chmod 600 munge.key
	munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" --pid-file="$PWD/munge.pid" \
		--log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"
	export SLURM_CONF=$PWD/slurm.conf
	cat >"$SLURM_CONF" <<-CONF
		ClusterName=test
		SlurmctldHost=$node(127.0.0.1)
		SlurmUser=root
		AuthInfo=socket=$PWD/munge.socket,cred_expire=5
		StateSaveLocation=$PWD/state
		SlurmdSpoolDir=$PWD/spool
		SlurmctldPidFile=$PWD/slurmctld.pid
		SlurmdPidFile=$PWD/slurmd.pid
		SlurmctldLogFile=$PWD/slurmctld.log
		SlurmdLogFile=$PWD/slurmd.log
		ProctrackType=proctrack/linuxproc
		TaskPlugin=task/none
		MpiDefault=none
		MailProg=/bin/true
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SchedulerParameters=sched_interval=1,batch_sched_delay=0
		SlurmdParameters=config_overrides
		NodeName=$node NodeAddr=127.0.0.1 CPUs=2
		PartitionName=all Nodes=ALL Default=YES State=UP
	CONF
	slurmctld
	slurmd
	await "the node" node_is_idle
}

# requeue TASK LOG requeues a running task. Slurm holds it back until its old credential
# has expired (cred_expire above); a task started sooner can be killed as revoked.
requeue() {
	scontrol requeue "$1"
	await "the requeue" is_pending "$1"
	grep -q 'is saved; go on with' "$2" || fail "the requeued task did not save itself"
}

same() {
	local merged=$1 local_run=$2 file
	[[ -e $merged/run.json ]] || fail "the merge job made no $merged"
	for file in "$local_run"/*.parquet; do
		cmp "$file" "$merged/${file##*/}" || fail "$merged differs from $local_run"
	done
	echo "ok: $merged equals $local_run"
}

check_chains() {
	local array sample=("$here/../testdata/ais_rowers.csv" 'body_fat ~ lean_mass' --seed 7 --thin 600 --checkpoint-every 100ms)
	read -r array _ < <("$here/submit.sh" chains 3 chains "${sample[@]}")
	await "a checkpoint" has_saved_draws chains.parts/part-1
	requeue "${array}_1" chains.parts/part-1.log
	await "the chains" queue_is_empty
	grep -q Resuming chains.parts/part-1.log || fail "the requeued chain did not resume"
	"$BSMMCMC" sample "${sample[@]}" --chains 3 --out local-chains >/dev/null
	same chains local-chains
}

check_study() {
	local array study=(--seed 7 --reps 400)
	read -r array _ < <("$here/submit.sh" study 2 study "${study[@]}")
	await "saved replicates" test -e study.parts/part-1/estimates.parquet
	requeue "${array}_1" study.parts/part-1.log
	await "the study" queue_is_empty
	grep -q 'what it has is kept' study.parts/part-1.log || fail "the requeued shard did not resume"
	"$BSMMCMC" study "${study[@]}" --out local-study >/dev/null
	same study local-study
}

if [[ ${1:-} == --inside ]]; then
	cd "$2"
	export BSMMCMC=$PWD/bsmmcmc
	start_slurm
	check_chains
	check_study
	scontrol shutdown
	exit
fi

((EUID == 0)) || fail "run this as root"
install_packages
work=$(mktemp -d)
chmod 755 "$work"
(cd "$here/.." && go build -o "$work/bsmmcmc" ./cmd/bsmmcmc)
unshare --net --pid --fork --mount-proc --kill-child "$here/test.sh" --inside "$work" || fail "the logs are in $work"
rm -rf "$work"
echo PASS
