// The tiled loop over pairs that all sums share (Rantala, Naab & Springel 2021,
// section 5.2), and the reduction that follows it.
//
// A thread owns one target, and blockIdx.y picks one segment of the sources, so
// even a single target occupies many blocks. Segments depend on the number of
// sources alone and are reduced in order: a target gets the same bits in any
// batch and on any device.
#pragma once
#include "device.cuh"

// Mirrored by sweepArgs in gpu/internal/offload, as are the other argument structures.
struct Sweep {
  const void *sources; // term d of source j is element d*stride + j
  double *partial;     // [segment][output][target]
  int stride;
  int first_source, end_source, segment_length;
  int first_target, targets;
  double softening2;
};

// Pair provides:
//   Source, Terms    the type and number of the vectors that describe a source
//   Outputs, sum[]   the results
//   add(source, j)   takes in source j
//   end_tile()       is called after each tile
template <class Pair> static INLINE void sweep(const Sweep &s, Pair &pair) {
  using Source = typename Pair::Source;
  __shared__ Source tile[Tile][Pair::Terms];
  const Source *sources = static_cast<const Source *>(s.sources);
  const int lane = threadIdx.x, target = thread_index();
  const bool active = target < s.targets; // the other threads still load and wait
  const int first = s.first_source + blockIdx.y * s.segment_length;
  const int end = lesser(first + s.segment_length, s.end_source);

  for (int base = first; base < end; base += Tile) {
    const int count = lesser(Tile, end - base);
    if (lane < count) {
#pragma unroll
      for (int d = 0; d < Pair::Terms; d++) tile[lane][d] = sources[(long long)d * s.stride + base + lane];
    }
    __syncthreads();
    if (active) {
      for (int j = 0; j < count; j++) {
        Source source[Pair::Terms];
#pragma unroll
        for (int d = 0; d < Pair::Terms; d++) source[d] = tile[j][d];
        pair.add(source, base + j);
      }
      pair.end_tile();
    }
    __syncthreads();
  }

  if (active) {
    double *out = s.partial + (long long)blockIdx.y * Pair::Outputs * s.targets + target;
#pragma unroll
    for (int k = 0; k < Pair::Outputs; k++) out[(long long)k * s.targets] = pair.sum[k];
  }
}

// Threads past the last target borrow it, so that they read valid memory.
INLINE int own_target(const Sweep &s) { return lesser(thread_index(), s.targets - 1); }

struct Reduction {
  const double *partial; // [segment][value]
  double *out;
  int values, segments;
};

template <bool Maximum> INLINE void reduce(const Reduction &r) {
  const int value = thread_index();
  if (value >= r.values) return;
  double result = r.partial[value];
  for (int segment = 1; segment < r.segments; segment++) {
    const double next = r.partial[(long long)segment * r.values + value];
    result = Maximum ? greater(result, next) : result + next;
  }
  r.out[value] = result;
}
