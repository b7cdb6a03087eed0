// The loops over pairs that all sums share, and the reduction that follows them.
//
// A target's pairs are added in one order: the sources of a tile, the tiles of a
// segment, and the segments. That cut depends on the number of sources alone, so a
// target gets the same bits in any batch, from either loop and on any device.
#pragma once
#include "device.cuh"

// Mirrored by sweepArgs in gpu/internal/offload, as are the other argument structures.
struct Sweep {
  double *partial; // [segment or tile][output][target]
  int first_source, end_source, segment_length;
  int first_target, targets;
  int unused;
  double softening2;
};

// A Pair sums for one target, and provides:
//   Source, Terms             the type and number of the vectors that describe a source
//   Outputs                   the number of results
//   Group, Width              the sources in one unrolled pass, and the targets of a thread
//   load(args, j, source)     reads source j
//   add(source, j)            takes it in, or returns true to have it flagged
//   flagged(args, mask, j)    deals with those of a group from j on, which are rare
//   end_tile(args, j, count, total)    moves a tile's sums into total

template <class Pair, class Args> INLINE void store(const Args &args, int row, int target, const double (&total)[Pair::Outputs]) {
  const Sweep &s = args.sweep;
#pragma unroll
  for (int k = 0; k < Pair::Outputs; k++) s.partial[((long long)row * Pair::Outputs + k) * s.targets + target] = total[k];
}

// Takes in Count sources from shared memory, with no branch between them.
template <int Count, class Pair, class Args>
INLINE void add_group(const Args &args, Pair (&pairs)[Pair::Width], const typename Pair::Source (*group)[Pair::Terms], int first) {
  unsigned masks[Pair::Width] = {};
#pragma unroll
  for (int j = 0; j < Count; j++) {
    typename Pair::Source source[Pair::Terms];
#pragma unroll
    for (int d = 0; d < Pair::Terms; d++) source[d] = group[j][d];
#pragma unroll
    for (int w = 0; w < Pair::Width; w++) masks[w] = pairs[w].add(source, first + j) ? masks[w] | 1u << j : masks[w];
  }
#pragma unroll
  for (int w = 0; w < Pair::Width; w++) {
    if (masks[w]) pairs[w].flagged(args, masks[w], first);
  }
}

// For many targets (Rantala, Naab & Springel 2021, section 5.2). A block takes one
// segment, and passes its tiles through shared memory.
template <class Pair, class Args> static INLINE void sweep_many(const Args &args) {
  __shared__ typename Pair::Source tile[Tile][Pair::Terms];
  const Sweep &s = args.sweep;
  const int lane = threadIdx.x, target = blockIdx.x * Pair::Width * Tile + lane;
  const int first = s.first_source + blockIdx.y * s.segment_length, end = lesser(first + s.segment_length, s.end_source);
  Pair pairs[Pair::Width];
  double totals[Pair::Width][Pair::Outputs] = {};
  // Threads past the last target borrow it, so that they read valid memory.
#pragma unroll
  for (int w = 0; w < Pair::Width; w++) pairs[w].begin(args, s.first_target + lesser(target + w * Tile, s.targets - 1));

  for (int base = first; base < end; base += Tile) {
    const int count = lesser(Tile, end - base);
    if (lane < count) Pair::load(args, base + lane, tile[lane]);
    __syncthreads();
    if (target < s.targets) {
      int j = 0;
#pragma unroll 1
      for (; j + Pair::Group <= count; j += Pair::Group) add_group<Pair::Group>(args, pairs, tile + j, base + j);
#pragma unroll 1
      for (; j < count; j++) add_group<1>(args, pairs, tile + j, base + j);
#pragma unroll
      for (int w = 0; w < Pair::Width; w++) pairs[w].end_tile(args, base, count, totals[w]);
    }
    __syncthreads();
  }
#pragma unroll
  for (int w = 0; w < Pair::Width; w++) {
    if (target + w * Tile < s.targets) store<Pair>(args, blockIdx.y, target + w * Tile, totals[w]);
  }
}

// For few targets. A thread takes one target and one tile, so even a single star
// makes a thread for every 128 sources.
template <class Pair, class Args> INLINE void sweep_few(const Args &args) {
  const Sweep &s = args.sweep;
  const int row = thread_index() / s.targets, target = thread_index() - row * s.targets;
  const int base = s.first_source + row * Tile, count = lesser(Tile, s.end_source - base);
  if (count <= 0) return;
  Pair pair;
  pair.begin(args, s.first_target + target);
  for (int first = base; first < base + count; first += 32) {
    unsigned mask = 0;
    for (int j = first; j < lesser(first + 32, base + count); j++) {
      typename Pair::Source source[Pair::Terms];
      Pair::load(args, j, source);
      mask |= unsigned(pair.add(source, j)) << (j - first);
    }
    if (mask) pair.flagged(args, mask, first);
  }
  double total[Pair::Outputs] = {};
  pair.end_tile(args, base, count, total);
  store<Pair>(args, row, target, total);
}

// The base of a Pair that adds up its terms and flags nothing.
template <class Real, int TermCount, int OutputCount> struct Plain {
  using Source = Vector<Real>;
  static constexpr int Terms = TermCount, Outputs = OutputCount, Width = 1;
  Source own[Terms];
  Real softening2, sum[Outputs] = {};

  template <class Args> INLINE void flagged(const Args &, unsigned, int) {}

  template <class Args> INLINE void end_tile(const Args &, int, int, double *total) {
#pragma unroll
    for (int k = 0; k < Outputs; k++) total[k] += sum[k], sum[k] = 0;
  }
};

// Each row of blocks reduces a run of rows.
struct Reduction {
  const double *partial; // [row][output][target]
  double *out;           // [run][output][stride]
  int targets, outputs, rows, run;
  long long stride;
};

template <bool Maximum> INLINE void reduce(const Reduction &r) {
  const int value = thread_index(), values = r.outputs * r.targets, output = value / r.targets;
  if (value >= values) return;
  const int first = blockIdx.y * r.run, end = lesser(first + r.run, r.rows);
  double result = 0;
  for (int row = first; row < end; row++) {
    const double next = r.partial[(long long)row * values + value];
    result = Maximum ? greater(result, next) : result + next;
  }
  r.out[((long long)blockIdx.y * r.outputs + output) * r.stride + (value - output * r.targets)] = result;
}
