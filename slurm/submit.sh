#!/bin/bash
# Submits a job array, and a job that merges its parts once they have all ended well.
#
#   submit.sh chains N DIR DATA FORMULA --seed S [flags of sample]    a task for each chain
#   submit.sh study  N DIR --seed S [flags of study]                  a task for each shard
#
# The result is DIR; the parts and the logs are in DIR.parts. The same command again
# goes on from what the parts have saved, unless the data have changed. It prints the
# two jobs' ids.
#
# BSMMCMC names the program (default: the one on PATH). ARRAY_OPTIONS and
# MERGE_OPTIONS hold options for sbatch, such as "--time=12:00:00 --cpus-per-task=8".
set -euo pipefail

die() {
	echo "submit.sh: $1" >&2
	exit 2
}

[[ $# -ge 3 && $1 =~ ^(chains|study)$ && $2 =~ ^[1-9][0-9]*$ ]] ||
	die "expected \"submit.sh chains|study N DIR ARGUMENT...\""
job=$1 count=$2 out=${3%/}
shift 3

seeded='' files=()
for argument in "$@"; do
	case ${argument%%=*} in
	--seed) seeded=yes ;;
	--out | -o | --force | --chains | --first-chain | --shard) die "leave out ${argument%%=*}: the job sets it" ;;
	esac
	if [[ $job == chains && -f $argument ]]; then
		files+=("$argument")
	fi
done
[[ $job == study || ${#files[@]} -gt 0 ]] || die "found no data file among the arguments; give one that the nodes can read"
[[ $seeded ]] || die "give --seed, so that every task uses the same one"
[[ ! -e $out ]] || die "$out already exists; move it away, or choose another name"
BSMMCMC=$(command -v "${BSMMCMC:-bsmmcmc}") || die "bsmmcmc is not on PATH; set BSMMCMC to its path"
export BSMMCMC

# A task resumes whatever it finds, so the parts must be those of this very command and data.
parts=$out.parts
asked=$(printf '%q ' "$job" "$count" "$@")
if [[ -e $parts/command && $(<"$parts/command") != "$asked" ]]; then
	die "$parts holds the work of another command; delete it, or choose another name"
fi
if [[ $job == chains ]]; then
	sums=$(sha256sum -- "${files[@]}")
	if [[ -e $parts/data.sha256 ]]; then
		[[ $(<"$parts/data.sha256") == "$sums" ]] ||
			die "${files[*]} has changed since $parts was begun; put the old data back, delete $parts, or choose another name"
	elif [[ -e $parts/command ]]; then
		die "$parts does not say which data it was made from; delete it, or finish its parts with \"bsmmcmc resume\" and \"bsmmcmc merge\""
	fi
	mkdir -p "$parts"
	echo "$sums" >"$parts/data.sha256"
fi
mkdir -p "$parts"
printf '%s' "$asked" >"$parts/command"

here=$(dirname "$0")
read -ra array_options <<<"${ARRAY_OPTIONS:-}"
read -ra merge_options <<<"${MERGE_OPTIONS:-}"
array=$(sbatch --parsable --export=ALL --array="1-$count" --output="$parts/part-%a.log" \
	${array_options[@]+"${array_options[@]}"} "$here/$job.sbatch" "$parts" "$count" "$@")
array=${array%%;*}
merge=$(sbatch --parsable --export=ALL --dependency="afterok:$array" --output="$parts/merge.log" \
	${merge_options[@]+"${merge_options[@]}"} "$here/merge.sbatch" "$parts" "$count" "$out")
echo "$array ${merge%%;*}"
