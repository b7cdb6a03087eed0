// The entry points. `make ptx` turns this file into firn.ptx.
#include "kept.cuh"
#include "mixed.cuh"
#include "series.cuh"

#define PAIR_KERNELS(name, Args, Pair)                      \
  KERNEL name(const Args args) { sweep_many<Pair>(args); } \
  KERNEL name##_few(const Args args) { sweep_few<Pair>(args); }

PAIR_KERNELS(acceleration, SumArgs, Acceleration)
PAIR_KERNELS(acceleration_mixed, SumArgs, MixedSum<Acceleration>)
PAIR_KERNELS(potential, SumArgs, Potential)
PAIR_KERNELS(gradient, SumArgs, Gradient)
PAIR_KERNELS(gradient_mixed, SumArgs, MixedSum<Gradient>)
PAIR_KERNELS(step_rate, SumArgs, StepRate)

PAIR_KERNELS(jerk, SeriesArgs, Forces<2>)
PAIR_KERNELS(snap, SeriesArgs, Forces<3>)
PAIR_KERNELS(crackle, SeriesArgs, Forces<4>)
PAIR_KERNELS(regular, SeriesArgs, Regular<double>)
PAIR_KERNELS(regular_mixed, SeriesArgs, Regular<float>)

KERNEL find_frame(const Narrowing args) { choose_frame(args); }
KERNEL narrow_bodies(const Narrowing args) { narrow(args); }

KERNEL copy_slots(const Copy args) { copy(args); }
KERNEL advance_bodies(const Advance args) { advance(args); }
KERNEL add_vectors(const Addition args) { add(args); }
KERNEL weigh_vectors(const Balance args) { weigh(args); }
KERNEL balance_vectors(const Balance args) { balance(args); }

KERNEL update_tracks(const Update args) { update(args); }
KERNEL predict(const Prediction args) { predict_stars<double, 4>(args); }
KERNEL predict_mixed(const Prediction args) { predict_stars<float, 2>(args); }

KERNEL reduce_sum(const Reduction args) { reduce<false>(args); }
KERNEL reduce_max(const Reduction args) { reduce<true>(args); }
KERNEL list_neighbours(const Listing args) { list(args); }
