// Forces as Taylor series in time: jerk, snap and crackle, and the regular
// force of the neighbour scheme.
#pragma once
#include "sweep.cuh"
#include "tracks.cuh"

// The neighbours among the sources from first on, as bits.
struct alignas(8) Entry {
  int first;
  unsigned mask;
};

struct SeriesArgs {
  Sweep sweep;
  const void *own, *sources; // as Prediction leaves them
  Target *targets;
  Entry *entries; // [target][capacity], in no order
  int target_count, capacity;
};

// Adds the series of GM x/r³, given those of x and of r²/2. The series of GM/r³
// follows from the recurrence for a power (Jorba & Zou 2005).
template <class Real, int Terms>
INLINE void add_series(Real *sum, const Vector<Real> (&x)[Terms], const Real (&half_r2)[Terms], Real gm, Real inverse) {
  const Real inverse2 = inverse * inverse;
  Real strength[Terms];
  strength[0] = gm * inverse * inverse2;
#pragma unroll
  for (int n = 1; n < Terms; n++) {
    Real total = Real(-3) * half_r2[n] * strength[0];
#pragma unroll
    for (int k = 1; k < n; k++) total = mad(Real(-2 * n - k) / Real(n) * half_r2[k], strength[n - k], total);
    strength[n] = total * inverse2;
  }
#pragma unroll
  for (int n = 0; n < Terms; n++) {
#pragma unroll
    for (int k = 0; k <= n; k++) accumulate(sum + 3 * n, strength[k], x[n - k]);
  }
}

template <class Real, int Terms> struct Star : Plain<Real, Terms, 3 * Terms> {
  static INLINE void read(const void *from, int stride, int index, Vector<Real> *out) {
#pragma unroll
    for (int d = 0; d < Terms; d++) out[d] = static_cast<const Vector<Real> *>(from)[(long long)d * stride + index];
  }

  static INLINE void load(const SeriesArgs &a, int j, Vector<Real> *source) { read(a.sources, a.sweep.end_source, j, source); }

  INLINE void begin(const SeriesArgs &a, int target) {
    read(a.own, a.target_count, target, this->own);
    this->softening2 = Real(a.sweep.softening2);
  }
};

template <int Terms> struct Forces : Star<double, Terms> {
  static constexpr int Group = Terms == 2 ? 4 : 2;

  INLINE bool add(const Vec4 *source, int) {
    Vec4 x[Terms];
#pragma unroll
    for (int d = 0; d < Terms; d++) x[d] = source[d] - this->own[d];
    double half_r2[Terms] = {0, dot(x[0], x[1])};
    if constexpr (Terms > 2) half_r2[2] = dot(x[0], x[2], 0.5 * dot(x[1], x[1]));
    if constexpr (Terms > 3) half_r2[3] = dot(x[0], x[3], dot(x[1], x[2]));
    const double r2 = dot(x[0], x[0], this->softening2);
    add_series(this->sum, x, half_r2, source[0].w, inverse_root(r2, r2 == 0));
    return false;
  }
};

// The test of backend.Reach.
INLINE bool reaches(float r2, float ahead, float radius2, float weight) {
  const float reach = radius2 * weight;
  return (r2 < reach) | (ahead < reach);
}

// Comparing signs keeps the compiler from taking a minimum, which costs seven instructions here.
INLINE bool reaches(double r2, double ahead, double radius2, double weight) {
  const bool inside = leading(mad(-radius2, weight, r2)) < 0, coming = leading(mad(-radius2, weight, ahead)) < 0;
  return inside | coming;
}

template <class Real> struct Regular : Star<Real, 2> {
  static constexpr int Group = sizeof(Real) == 4 ? 16 : 8;
  Real radius2, lookahead;
  int index, self;

  INLINE void begin(const SeriesArgs &a, int target) {
    Star<Real, 2>::begin(a, target);
    // As on the CPU, a floor keeps 1/r³ finite where a vacant slot lies on the star.
    this->softening2 = greater(this->softening2, Real(sizeof(Real) == 4 ? 1e-20 : 1e-80));
    radius2 = Real(a.targets[target].radius2), lookahead = Real(a.targets[target].lookahead);
    index = target, self = a.targets[target].star;
  }

  INLINE bool add(const Vector<Real> *source, int) {
    const Vector<Real> x = source[0] - this->own[0], v = source[1] - this->own[1];
    const Real r2 = dot(x, x, this->softening2), approach = dot(x, v);
    const bool near = reaches(r2, mad(lookahead, approach, r2), radius2, source[1].w);
    const Real inverse = inverse_root(r2, near), inverse2 = inverse * inverse, strength = source[0].w * inverse * inverse2;
    accumulate(this->sum, strength, x);
    accumulate(this->sum + 3, strength, mad(Real(-3) * approach * inverse2, x, v));
    return near;
  }

  INLINE void flagged(const SeriesArgs &a, unsigned mask, int first) {
    if (unsigned(self - first) < 32) mask &= ~(1u << (self - first));
    if (!mask) return;
    const int place = atomicAdd(&a.targets[index].entries, 1);
    if (place < a.capacity) a.entries[(long long)index * a.capacity + place] = {first, mask};
  }
};

struct Listing {
  const Target *targets;
  const Entry *entries;
  int *out; // [target][1 + capacity]: the length, and then the neighbours
  long long capacity;
};

// A block turns one target's entries into an ascending list. Each finds its place by
// counting the neighbours before it. If entries were dropped, those kept fill the list.
INLINE void list(const Listing &l) {
  const int capacity = int(l.capacity), count = lesser(l.targets[blockIdx.x].entries, capacity);
  const Entry *entries = l.entries + blockIdx.x * l.capacity;
  int *out = l.out + blockIdx.x * (1 + l.capacity);
  for (int k = threadIdx.x; k <= count; k += Tile) {
    const Entry own = k < count ? entries[k] : Entry{0x7fffffff, 0};
    int place = 0;
    for (int other = 0; other < count; other++) {
      const Entry entry = entries[other];
      place += entry.first < own.first ? __popc(entry.mask) : 0;
    }
    if (k == count) out[0] = lesser(place, capacity);
    for (unsigned mask = own.mask; mask && place < capacity; mask &= mask - 1) out[++place] = own.first + lowest(mask);
  }
}
