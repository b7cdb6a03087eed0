// Sums at one instant, as internal/contracts/backend/sum.go defines them. Targets and
// sources are ranges of one array. Term 0 is the position and GM; term 1 is the
// velocity or the acceleration.
#pragma once
#include "sweep.cuh"

struct SumArgs {
  Sweep sweep;
  double inverse_eta, rate_floor;
};

template <int TermCount, int OutputCount> struct Body {
  using Source = Vec4;
  static constexpr int Terms = TermCount, Outputs = OutputCount;
  Vec4 own[Terms];
  int self;
  double softening2;
  double sum[Outputs] = {};

  INLINE explicit Body(const Sweep &s) : self(s.first_target + own_target(s)), softening2(s.softening2) {
#pragma unroll
    for (int d = 0; d < Terms; d++) own[d] = static_cast<const Vec4 *>(s.sources)[(long long)d * s.stride + self];
  }

  INLINE double inverse_distance(Vec4 x, int j) const {
    const double inverse = inverse_root(dot(x, x, softening2));
    return j == self ? 0.0 : inverse;
  }

  INLINE void end_tile() {}
};

struct Acceleration : Body<1, 3> {
  INLINE explicit Acceleration(const SumArgs &a) : Body(a.sweep) {}

  INLINE void add(const Vec4 *source, int j) {
    const Vec4 x = source[0] - own[0];
    const double inverse = inverse_distance(x, j);
    accumulate(sum, source[0].w * inverse * (inverse * inverse), x);
  }
};

struct Potential : Body<1, 1> {
  INLINE explicit Potential(const SumArgs &a) : Body(a.sweep) {}

  INLINE void add(const Vec4 *source, int j) {
    sum[0] = mad(-source[0].w, inverse_distance(source[0] - own[0], j), sum[0]);
  }
};

struct Gradient : Body<2, 3> {
  INLINE explicit Gradient(const SumArgs &a) : Body(a.sweep) {}

  INLINE void add(const Vec4 *source, int j) {
    const Vec4 x = source[0] - own[0], a = source[1] - own[1];
    const double inverse = inverse_distance(x, j), inverse2 = inverse * inverse;
    accumulate(sum, source[0].w * inverse * inverse2, mad(-3.0 * inverse2 * dot(x, a), x, a));
  }
};

struct StepRate : Body<2, 1> {
  double inverse_eta, bound2;

  INLINE explicit StepRate(const SumArgs &a) : Body(a.sweep), inverse_eta(a.inverse_eta) {
    bound2 = (inverse_eta + 2) * (inverse_eta + 2);
    sum[0] = a.rate_floor;
  }

  static INLINE double symmetrised(double u, double k) { return 0.5 * (u - k + __dsqrt_rn(mad(u, u, k * k))); }

  INLINE void add(const Vec4 *source, int j) {
    const Vec4 x = source[0] - own[0], v = source[1] - own[1];
    const double inverse = inverse_distance(x, j), inverse2 = inverse * inverse;
    const double well = (source[0].w + own[0].w) * inverse, v2 = dot(v, v), speed2 = greater(well, v2);
    // Neither rate exceeds (1/η + 2)·speed/r, which spares most pairs the square roots.
    if (bound2 * speed2 * inverse2 <= sum[0] * sum[0]) return;
    const double growth = dot(x, v) * inverse2;
    const double free_fall = symmetrised(__dsqrt_rn(well * inverse2) * inverse_eta, 1.5 * growth);
    const double fly_by = symmetrised(__dsqrt_rn(v2 * inverse2) * inverse_eta, (1 + well / speed2) * growth);
    sum[0] = greater(sum[0], greater(free_fall, fly_by));
  }
};
