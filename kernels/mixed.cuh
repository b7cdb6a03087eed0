// Sums at one instant whose inner loops are in single precision.
//
// A coordinate is the sum of two floats, so a difference keeps 24 bits down to 2^-25 of
// the distance from the origin. Closer pairs are flagged and evaluated in double
// precision, as is any tile that leaves the range of a float.
#pragma once
#include "sums.cuh"

// An origin and units that suit the bodies. A poor choice costs time, not accuracy.
struct Frame {
  Vec4 origin[2]; // of the position and the extra vector, with the unit in the spare lane
  double mass;
};

struct Narrowing {
  Columns bodies;
  Frame *frame;
  Vector<float> *narrow; // [term][body]: high and low parts of the position, then of the extra vector
  int first, count;
  int massive; // a body that has mass
  int vectors; // 2 if there is an extra one
};

INLINE double median(const double (&v)[5]) {
  const double low = greater(lesser(v[0], v[1]), lesser(v[2], v[3])), high = lesser(greater(v[0], v[1]), greater(v[2], v[3]));
  return greater(lesser(low, high), lesser(greater(low, high), v[4]));
}

// One thread takes medians of five bodies, which an escaper or two cannot drag away.
INLINE void choose_frame(const Narrowing &n) {
  if (thread_index() > 0) return;
  int sample[5];
  double mass = n.bodies.gm[n.massive];
#pragma unroll
  for (int k = 0; k < 5; k++) sample[k] = n.first + n.count * (2 * k + 1) / 10, mass = greater(mass, n.bodies.gm[sample[k]]);
  n.frame->mass = mass > 0 ? mass : 1;
  for (int d = 0; d < n.vectors; d++) {
    double middle[3], spread[5] = {}, widest = 0;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
      double values[5];
#pragma unroll
      for (int k = 0; k < 5; k++) values[k] = (d ? n.bodies.extra : n.bodies.pos)[axis * n.bodies.stride + sample[k]];
      middle[axis] = median(values);
#pragma unroll
      for (int k = 0; k < 5; k++) spread[k] += magnitude(values[k] - middle[axis]), widest = greater(widest, spread[k]);
    }
    const double unit = median(spread);
    n.frame->origin[d] = {middle[0], middle[1], middle[2], unit > 0 ? unit : widest > 0 ? widest : 1};
  }
}

INLINE void narrow(const Narrowing &n) {
  if (thread_index() >= n.count) return;
  const int body = n.first + thread_index();
  const float gm = float(n.bodies.gm[body] / n.frame->mass);
  for (int d = 0; d < n.vectors; d++) {
    const Vec4 origin = n.frame->origin[d], offset = vector_at(d ? n.bodies.extra : n.bodies.pos, n.bodies.stride, body) - origin;
    const double scale = 1 / origin.w, x = scale * offset.x, y = scale * offset.y, z = scale * offset.z;
    const Vector<float> high = {float(x), float(y), float(z), gm};
    n.narrow[2 * d * n.bodies.stride + body] = high;
    n.narrow[(2 * d + 1) * n.bodies.stride + body] = {float(x - high.x), float(y - high.y), float(z - high.z), 0};
  }
}

// Exact is the Pair for the sources that are flagged.
template <class Exact, int Terms> struct Narrow : Plain<float, Terms, Exact::Outputs> {
  Exact exact;
  float close2;

  static INLINE void load(const SumArgs &a, int j, Vector<float> *source) {
#pragma unroll
    for (int d = 0; d < Terms; d++) source[d] = a.narrow[d * a.bodies.stride + j];
  }

  INLINE void begin(const SumArgs &a, int target) {
    const double length = a.frame->origin[0].w;
    load(a, target, this->own);
    exact.begin(a, target);
    this->softening2 = float(a.sweep.softening2 / (length * length));
    close2 = mad(0x1p-50f, dot(this->own[0], this->own[0]), 0x1p-60f);
  }

  INLINE Vector<float> difference(const Vector<float> *source, int d) const {
    return (source[d] - this->own[d]) + (source[d + 1] - this->own[d + 1]);
  }
};

template <class Exact> struct MixedSum : Narrow<Exact, 2 * Exact::Terms> {
  static constexpr bool IsGradient = Exact::Terms == 2;
  static constexpr int Group = 8, Width = IsGradient ? 1 : 2;
  double unit; // of the sums

  INLINE void begin(const SumArgs &a, int target) {
    Narrow<Exact, 2 * Exact::Terms>::begin(a, target);
    const double length = a.frame->origin[0].w;
    unit = a.frame->mass / (length * length);
    if constexpr (IsGradient) unit *= a.frame->origin[1].w / length;
  }

  INLINE bool add(const Vector<float> *source, int) {
    const Vector<float> x = this->difference(source, 0);
    const float r2 = dot(x, x, this->softening2);
    const bool close = r2 < this->close2;
    if constexpr (IsGradient) add_gradient(this->sum, source[0].w, inverse_root(r2, close), x, this->difference(source, 2));
    else add_pull(this->sum, source[0].w, inverse_root(r2, close), x);
    return close;
  }

  INLINE void add_exactly(const SumArgs &a, int j) {
    Vec4 source[Exact::Terms];
    Exact::load(a, j, source);
    this->exact.add(source, j);
  }

  INLINE void flagged(const SumArgs &a, unsigned mask, int first) {
    for (; mask; mask &= mask - 1) add_exactly(a, first + lowest(mask));
  }

  INLINE void end_tile(const SumArgs &a, int first, int count, double *total) {
    float *sum = this->sum;
    const float size = magnitude(sum[0]) + magnitude(sum[1]) + magnitude(sum[2]);
    if (!(size > 0x1p-60f && size < 0x1p100f)) {
#pragma unroll
      for (int k = 0; k < 3; k++) sum[k] = 0, this->exact.sum[k] = 0;
#pragma unroll 1
      for (int j = first; j < first + count; j++) add_exactly(a, j);
    }
#pragma unroll
    for (int k = 0; k < 3; k++) total[k] += mad(unit, double(sum[k]), this->exact.sum[k]), sum[k] = 0, this->exact.sum[k] = 0;
  }
};

// Neither rate of a pair exceeds (1/η + 2)·speed/r, with speed² the larger of v² and μ/r.
// Single precision only screens by that bound, with a margin, so the result is that of
// double precision.
struct StepRate : Narrow<PairRate, 3> {
  static constexpr int Group = 8;
  double best, scale;
  float limit2, well_unit, own_well, slack2;

  INLINE void begin(const SumArgs &a, int target) {
    Narrow::begin(a, target);
    const double length = a.frame->origin[0].w, speed = a.frame->origin[1].w;
    scale = 0.99 * length / (speed * (a.inverse_eta + 2));
    well_unit = float(a.frame->mass / (length * speed * speed)), own_well = well_unit * own[0].w;
    slack2 = mad(0x1p-36f, dot(own[2], own[2]), 0x1p-100f); // covers the rounding of the velocities
    softening2 -= close2;                                   // so that closer pairs always pass
    raise(a.rate_floor);
  }

  INLINE void raise(double rate) { best = rate, limit2 = lesser(float(rate * scale * (rate * scale)), 0x1p100f); }

  INLINE bool add(const Vector<float> *source, int) {
    const Vector<float> x = difference(source, 0), v = source[2] - own[2];
    const float r2 = dot(x, x, softening2), well = mad(well_unit, source[0].w, own_well) * inverse_root(r2, false), most = limit2 * r2;
    return !((well < most) & (dot(v, v, slack2) < most));
  }

  INLINE void flagged(const SumArgs &a, unsigned mask, int first) {
    for (; mask; mask &= mask - 1) {
      const int j = first + lowest(mask);
      if (j == exact.self) continue;
      Vec4 source[2];
      PairRate::load(a, j, source);
      raise(greater(best, exact.of(source, j, a.inverse_eta)));
    }
  }

  INLINE void end_tile(const SumArgs &, int, int, double *total) { total[0] = best; }
};
