#!/bin/bash
# Merges the parts of a job array: merge.sbatch PARTS N DIR.
#SBATCH --job-name=bsmmcmc-merge
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --kill-on-invalid-dep=yes
set -euo pipefail

if [[ -e $3/run.json && ${SLURM_RESTART_COUNT:-0} -gt 0 ]]; then
	exec "${BSMMCMC:-bsmmcmc}" resume "$3"
fi
parts=()
for ((k = 1; k <= $2; k++)); do
	parts+=("$1/part-$k")
done
exec "${BSMMCMC:-bsmmcmc}" merge "${parts[@]}" --out "$3"
