// What the kernels need of the compiler, and arithmetic on small vectors.
#pragma once

// nvcc supplies these names; clang, run without NVIDIA's headers, does not.
#if defined(__clang__) && !defined(__NVCC__) && !defined(__global__)
#include <__clang_cuda_builtin_vars.h>
#define __global__ __attribute__((global))
#define __device__ __attribute__((device))
#define __shared__ __attribute__((shared))
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(threads) __attribute__((launch_bounds(threads)))
#define __fma_rn __builtin_fma
#define __fmaf_rn __builtin_fmaf
#define __dsqrt_rn __builtin_sqrt
#define __popc __builtin_popcount
#define atomicAdd __nvvm_atom_add_gen_i
#endif

// Threads per block, and sources per shared-memory tile.
constexpr int Tile = 128;

#define INLINE __device__ __forceinline__
#define KERNEL extern "C" __global__ void __launch_bounds__(Tile)

INLINE int thread_index() { return blockIdx.x * Tile + threadIdx.x; }

template <class T> INLINE T lesser(T a, T b) { return b < a ? b : a; }
template <class T> INLINE T greater(T a, T b) { return b > a ? b : a; }

template <class T> INLINE T magnitude(T a) { return greater(a, -a); }

// Returns the place of the lowest bit that is set.
INLINE int lowest(unsigned mask) { return __popc(~mask & (mask - 1)); }

// Fusion is always spelt out, so that the driver's compiler cannot change a bit.
INLINE double mad(double a, double b, double c) { return __fma_rn(a, b, c); }
INLINE float mad(float a, float b, float c) { return __fmaf_rn(a, b, c); }

// One third-order correction takes the hardware's 20 bits to double precision.
// A pair that is to be left out gets zero.
INLINE double inverse_root(double x, bool left_out) {
  double y;
  asm("rsqrt.approx.ftz.f64 %0, %1;" : "=d"(y) : "d"(x));
  y = left_out ? 0.0 : y;
  double defect = mad(-x * y, y, 1.0);
  return mad(y * defect, mad(defect, 0.375, 0.5), y);
}

INLINE float inverse_root(float x, bool left_out) {
  float y;
  asm("rsqrt.approx.ftz.f32 %0, %1;" : "=f"(y) : "f"(x));
  return left_out ? 0.0f : y;
}

// Returns a float with the sign of x, or NaN if x is: its upper half.
INLINE float leading(double x) {
  unsigned long long bits;
  __builtin_memcpy(&bits, &x, sizeof bits);
  const unsigned upper = bits >> 32;
  float y;
  __builtin_memcpy(&y, &upper, sizeof y);
  return y;
}

// A 3-vector whose spare lane carries a scalar. Arithmetic ignores that lane.
template <class Real> struct alignas(16) Vector {
  Real x, y, z, w;
};
using Vec4 = Vector<double>;

template <class Real> INLINE Vector<Real> operator-(Vector<Real> a, Vector<Real> b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z, 0};
}

template <class Real> INLINE Vector<Real> operator+(Vector<Real> a, Vector<Real> b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z, 0};
}

// Returns start + a·b.
template <class Real> INLINE Real dot(Vector<Real> a, Vector<Real> b, Real start) {
  return mad(a.z, b.z, mad(a.y, b.y, mad(a.x, b.x, start)));
}

template <class Real> INLINE Real dot(Vector<Real> a, Vector<Real> b) {
  return mad(a.z, b.z, mad(a.y, b.y, a.x * b.x));
}

// Returns scale·a + b.
template <class Real> INLINE Vector<Real> mad(Real scale, Vector<Real> a, Vector<Real> b) {
  return {mad(scale, a.x, b.x), mad(scale, a.y, b.y), mad(scale, a.z, b.z), 0};
}

// Adds scale·a to three consecutive sums.
template <class Real> INLINE void accumulate(Real *sum, Real scale, Vector<Real> a) {
  sum[0] = mad(scale, a.x, sum[0]);
  sum[1] = mad(scale, a.y, sum[1]);
  sum[2] = mad(scale, a.z, sum[2]);
}
