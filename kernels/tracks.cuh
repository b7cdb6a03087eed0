// The resident trajectories of internal/contracts/backend/sources.go: their update and
// their prediction.
#pragma once
#include "device.cuh"

struct Tracks {
  Vec4 *series; // [star][term]
  int terms, massive;
  double time;         // to which stars are predicted
  double origin[2][3]; // a position and a velocity in the cluster, for single precision
};

// Re-expands a star's series about tracks.time by Horner's rule. The spare
// lanes of the first two terms return GM and the neighbour weight.
template <int Terms> INLINE void predict_star(const Tracks &tracks, int star, Vec4 (&out)[Terms]) {
  const Vec4 *series = tracks.series + (long long)star * tracks.terms;
  const double dt = tracks.time - series[1].w;
#pragma unroll
  for (int d = 0; d < Terms; d++) out[d] = {};
  for (int k = tracks.terms - 1; k >= 0; k--) {
#pragma unroll
    for (int d = Terms - 1; d > 0; d--) out[d] = mad(dt, out[d], out[d - 1]);
    out[0] = mad(dt, out[0], series[k]);
  }
  out[0].w = series[0].w;
  out[1].w = series[2].w;
}

// The origin is subtracted before narrowing, so that a cluster far along its
// orbit keeps all the digits of single precision for its own structure.
INLINE void predict_star(const Tracks &tracks, int star, Vector<float> (&out)[2]) {
  Vec4 wide[2];
  predict_star(tracks, star, wide);
#pragma unroll
  for (int d = 0; d < 2; d++) {
    const double *origin = tracks.origin[d];
    out[d] = {float(wide[d].x - origin[0]), float(wide[d].y - origin[1]), float(wide[d].z - origin[2]), float(wide[d].w)};
  }
}

struct Target {
  double radius2, lookahead; // the regular force only
  int star;
  int entries; // of its neighbour list; the host sends zero
};

// The sources are left out if an earlier batch has predicted them.
struct Prediction {
  Tracks tracks;
  const Target *targets;
  void *own, *sources; // [term][target] and [term][source]
  int target_count, source_count;
};

template <class Real, int Terms> INLINE void predict_stars(const Prediction &p) {
  const bool source = thread_index() >= p.target_count;
  const int index = thread_index() - (source ? p.target_count : 0), count = source ? p.source_count : p.target_count;
  if (index >= count) return;
  Vector<Real> predicted[Terms], *out = static_cast<Vector<Real> *>(source ? p.sources : p.own);
  predict_star(p.tracks, source ? index : p.targets[index].star, predicted);
#pragma unroll
  for (int d = 0; d < Terms; d++) out[(long long)d * count + index] = predicted[d];
}

struct Update {
  Vec4 *series;
  const Vec4 *changed; // [count][term]
  const int *stars;    // [count], without repeats
  int count, terms;
};

INLINE void update(const Update &u) {
  const int item = thread_index(), row = item / u.terms;
  if (row < u.count) u.series[(long long)u.stars[row] * u.terms + (item - row * u.terms)] = u.changed[item];
}
