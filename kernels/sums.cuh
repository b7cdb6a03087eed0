// Sums at one instant in double precision, as internal/contracts/backend/sum.go
// defines them. Targets and sources are ranges of the same columns.
#pragma once
#include "sweep.cuh"

// Component k of a body's vector is element k*stride + body.
struct Columns {
  const double *gm, *pos, *extra; // extra is the velocity or the acceleration
  long long stride;
};

INLINE Vec4 vector_at(const double *column, long long stride, int body) {
  return {column[body], column[stride + body], column[2 * stride + body], 0};
}

struct Frame;

struct SumArgs {
  Sweep sweep;
  Columns bodies;
  const Frame *frame;          // these two as mixed.cuh describes them
  const Vector<float> *narrow;
  double inverse_eta, rate_floor;
};

// Term 0 is the position and GM, and term 1 the extra vector.
template <int Terms, int Outputs> struct Body : Plain<double, Terms, Outputs> {
  static constexpr int Group = 4;
  int self;

  static INLINE void load(const SumArgs &a, int j, Vec4 *source) {
    Vec4 position = vector_at(a.bodies.pos, a.bodies.stride, j);
    position.w = a.bodies.gm[j];
    source[0] = position;
    if constexpr (Terms > 1) source[1] = vector_at(a.bodies.extra, a.bodies.stride, j);
  }

  INLINE void begin(const SumArgs &a, int target) {
    load(a, target, this->own);
    self = target, this->softening2 = a.sweep.softening2;
  }

  INLINE double inverse_distance(Vec4 x, int j) const { return inverse_root(dot(x, x, this->softening2), j == self); }
};

template <class Real> INLINE void add_pull(Real *sum, Real gm, Real inverse, Vector<Real> x) {
  accumulate(sum, gm * inverse * (inverse * inverse), x);
}

template <class Real> INLINE void add_gradient(Real *sum, Real gm, Real inverse, Vector<Real> x, Vector<Real> a) {
  const Real inverse2 = inverse * inverse;
  accumulate(sum, gm * inverse * inverse2, mad(Real(-3) * inverse2 * dot(x, a), x, a));
}

struct Acceleration : Body<1, 3> {
  INLINE bool add(const Vec4 *source, int j) {
    const Vec4 x = source[0] - own[0];
    add_pull(sum, source[0].w, inverse_distance(x, j), x);
    return false;
  }
};

struct Potential : Body<1, 1> {
  INLINE bool add(const Vec4 *source, int j) {
    sum[0] = mad(-source[0].w, inverse_distance(source[0] - own[0], j), sum[0]);
    return false;
  }
};

struct Gradient : Body<2, 3> {
  INLINE bool add(const Vec4 *source, int j) {
    const Vec4 x = source[0] - own[0];
    add_gradient(sum, source[0].w, inverse_distance(x, j), x, source[1] - own[1]);
    return false;
  }
};

// Only for the pairs that pass the screen in mixed.cuh.
struct PairRate : Body<2, 1> {
  static INLINE double symmetrised(double u, double k) { return 0.5 * (u - k + __dsqrt_rn(mad(u, u, k * k))); }

  INLINE double of(const Vec4 *source, int j, double inverse_eta) const {
    const Vec4 x = source[0] - own[0], v = source[1] - own[1];
    const double inverse = inverse_distance(x, j), inverse2 = inverse * inverse;
    const double well = (source[0].w + own[0].w) * inverse, v2 = dot(v, v), growth = dot(x, v) * inverse2;
    const double free_fall = symmetrised(__dsqrt_rn(well * inverse2) * inverse_eta, 1.5 * growth);
    const double fly_by = symmetrised(__dsqrt_rn(v2 * inverse2) * inverse_eta, (1 + well / greater(well, v2)) * growth);
    return greater(free_fall, fly_by);
  }
};
