#!/bin/bash
# One large run on several GPUs, which requeues itself until it is finished:
#
#   sbatch cluster.sbatch CONFIG DIR [flags for firn run]
#
# Adapt the sizes, and add your site's partition, account and modules.
# Firn must be on the PATH, built with MPI. A rank without a working GPU ends the job;
# add --backend cpu for nodes that have none.

#SBATCH --job-name=firn
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gres=gpu:4
#SBATCH --cpus-per-task=8
#SBATCH --time=24:00:00
#SBATCH --signal=USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append

config=${1:?give a configuration} dir=${2:?give the folder for the run}
shift 2

summary() { cat "$dir/summary.json" 2>/dev/null; }
before=$(summary)

# Ten minutes before the limit, Slurm signals the ranks. They write a checkpoint and exit with 3.
# If one rank dies, --kill-on-bad-exit ends the others.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  firn run "$config" --out "$dir" --continue --backend cuda "$@"
status=$?

# The first rank to exit with 3 also has the others killed, and srun may then report that
# signal. So the run's own new summary says whether it has stopped in good order.
after=$(summary)
if [[ $after != "$before" && $after == *'"status": "stopped"'* ]]; then
  status=3
fi

# scancel ends this script too, so a cancelled job is not requeued.
if ((status == 3)) && [[ ! -e $dir/STOP ]]; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
