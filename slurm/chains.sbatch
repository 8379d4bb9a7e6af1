#!/bin/bash
# One chain of a job array: chains.sbatch PARTS N DATA FORMULA [flags of sample].
# Slurm sends SIGTERM when it pre-empts or requeues a task, and the chain then saves itself.
#SBATCH --job-name=bsmmcmc-chain
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

parts=$1
run=$parts/part-$SLURM_ARRAY_TASK_ID
shift 2
threads=${SLURM_CPUS_PER_TASK:-1}

# A run that was killed as it began still has its run.json in .replacement.
if [[ -e $run/run.json || -e $run/.replacement/run.json ]]; then
	echo "Resuming $run" >&2
	exec "${BSMMCMC:-bsmmcmc}" resume "$run" --threads "$threads"
fi
if ! sha256sum --check --status "$parts/data.sha256"; then
	echo "The data have changed since the job was submitted; put them back, or delete $parts and submit again." >&2
	exit 1
fi
exec "${BSMMCMC:-bsmmcmc}" sample --threads "$threads" "$@" --chains 1 --first-chain "$SLURM_ARRAY_TASK_ID" --out "$run"
