// What bodies that stay on the device need between their sums, as
// internal/contracts/backend/kept.go defines it. A row of blocks takes one column.
#pragma once
#include "device.cuh"

// Some slots of some columns: those in a list, or without one those from the start.
struct Slots {
  unsigned long long *columns;
  const int *list;
  long long stride;
};

struct Copy {
  Slots to, from;
  long long count;
};

INLINE unsigned long long &word(const Slots &s, int item) { return s.columns[blockIdx.y * s.stride + (s.list ? s.list[item] : item)]; }

INLINE void copy(const Copy &c) {
  if (thread_index() < c.count) word(c.to, thread_index()) = word(c.from, thread_index());
}

struct Carries {
  float pos, vel;
};

struct Advance {
  double *pos, *vel;
  Carries *carries;
  const double *acc;
  long long stride, count;
  double kick, drift;
};

// Compensated summation (Kahan 1965).
INLINE void add_carried(double &sum, float &carry, double term) {
  term += carry;
  const double next = sum + term;
  carry = float(term - (next - sum));
  sum = next;
}

INLINE void advance(const Advance &a) {
  if (thread_index() >= a.count) return;
  const long long i = blockIdx.y * a.stride + thread_index();
  add_carried(a.vel[i], a.carries[i].vel, a.kick * a.acc[i]);
  if (a.drift != 0) add_carried(a.pos[i], a.carries[i].pos, a.drift * a.vel[i]);
}

struct Addition {
  double *to;
  const double *from;
  long long stride, count;
  double factor;
};

INLINE void add(const Addition &a) {
  const long long i = blockIdx.y * a.stride + thread_index();
  if (thread_index() < a.count) a.to[i] += a.factor * a.from[i];
}

struct Balance {
  double *vector;
  const double *gm;
  double *totals; // [row][4]: the weighted vector and the mass
  long long stride;
  int count, rows;
};

// A thread adds up every rows-th body for one of the four totals.
INLINE void weigh(const Balance &b) {
  if (thread_index() >= b.rows) return;
  double total = 0;
  for (int i = thread_index(); i < b.count; i += b.rows) {
    if (b.gm[i] > 0) total += blockIdx.y < 3 ? b.gm[i] * b.vector[blockIdx.y * b.stride + i] : b.gm[i];
  }
  b.totals[4 * thread_index() + blockIdx.y] = total;
}

// By now the totals are reduced to one row.
INLINE void balance(const Balance &b) {
  if (thread_index() < b.count && b.totals[3] > 0) b.vector[blockIdx.y * b.stride + thread_index()] -= b.totals[blockIdx.y] / b.totals[3];
}
