#!/bin/bash
# One chain of a job array: chains.sbatch PARTS N DATA FORMULA [flags of sample].
# Slurm sends SIGTERM when it pre-empts or requeues a task, and the chain then saves itself.
#SBATCH --job-name=bsmmcmc-chain
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

run=$1/part-$SLURM_ARRAY_TASK_ID
shift 2
threads=${SLURM_CPUS_PER_TASK:-1}

if [[ -e $run/run.json ]]; then
	echo "Resuming $run" >&2
	exec "${BSMMCMC:-bsmmcmc}" resume "$run" --threads "$threads"
fi
exec "${BSMMCMC:-bsmmcmc}" sample --threads "$threads" "$@" --chains 1 --first-chain "$SLURM_ARRAY_TASK_ID" --out "$run"
