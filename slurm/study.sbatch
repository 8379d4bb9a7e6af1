#!/bin/bash
# One shard of the study in a job array: study.sbatch PARTS N [flags of study].
# A requeued task repeats the command, which goes on from what the shard has saved.
#SBATCH --job-name=bsmmcmc-study
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

run=$1/part-$SLURM_ARRAY_TASK_ID
shard=$SLURM_ARRAY_TASK_ID/$2
shift 2

exec "${BSMMCMC:-bsmmcmc}" study --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" --shard "$shard" --out "$run"
