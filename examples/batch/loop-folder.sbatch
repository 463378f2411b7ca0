#!/usr/bin/env bash
# Loops each file of a folder, as a Slurm array job. Submit it again to do what
# is left. IN, OUT and this folder must be the same on all nodes.
#
# usage: sbatch --array=0-N loop-folder.sbatch ./loop-one IN OUT [VLOOP OPTION...]
#
#SBATCH --job-name=vloop
#SBATCH --cpus-per-task=1
#SBATCH --mem=4G
set -uo pipefail

one=$1 in=$2 out=$3
mkdir -p -- "$out" || exit 1

index=0 failed=0
while IFS= read -r -d '' file <&3; do
  if ((index++ % SLURM_ARRAY_TASK_COUNT == SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN)); then
    "$one" "$file" "$out" --threads "${SLURM_CPUS_PER_TASK:-1}" "${@:4}" || failed=1
  fi
done 3< <(find -L "$(realpath -- "$in")" -maxdepth 1 -type f ! -name '.*' -print0 | LC_ALL=C sort -z)
exit $failed
