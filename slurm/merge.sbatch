#!/bin/bash
# Merges the parts of a job array: merge.sbatch PARTS N DIR.
#SBATCH --job-name=bsmmcmc-merge
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --kill-on-invalid-dep=yes
set -euo pipefail

if [[ -e $3 ]]; then
	echo "$3 already exists, so nothing was merged." >&2
	exit 1
fi
parts=()
for ((k = 1; k <= $2; k++)); do
	parts+=("$1/part-$k")
done
# DIR appears only when it is whole, so a merge that was stopped can simply be done again.
"${BSMMCMC:-bsmmcmc}" merge "${parts[@]}" --out "$1/merged" --force
mv -T -- "$1/merged" "$3"
echo "Moved $1/merged to $3" >&2
