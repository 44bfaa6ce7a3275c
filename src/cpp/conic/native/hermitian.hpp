// Dense kernels on four complex matrices of order k at once, one in each lane. Matrices are stored
// by columns; packed blocks are as in conic/program.hpp, with the lanes interleaved.
#pragma once

#include "conic/program.hpp"
#include "linalg/lanes.hpp"

namespace vscopf::detail::native {

struct Entry {
  Lanes re, im;
};

VSCOPF_INLINE Entry conj(const Entry& a) { return {a.re, -a.im}; }
VSCOPF_INLINE Entry operator*(const Lanes& a, const Entry& b) { return {a * b.re, a * b.im}; }
VSCOPF_INLINE Lanes norm(const Entry& a) { return a.re * a.re + a.im * a.im; }

// sum + a b
VSCOPF_INLINE Entry plus_product(const Entry& sum, const Entry& a, const Entry& b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

// sum + conj(a) b
VSCOPF_INLINE Entry plus_inner(const Entry& sum, const Entry& a, const Entry& b) {
  return {sum.re + a.re * b.re + a.im * b.im, sum.im + a.re * b.im - a.im * b.re};
}

VSCOPF_INLINE Entry inner(int size, const Entry* a, const Entry* b) {
  Entry sum{};
  for (int i = 0; i < size; ++i) sum = plus_inner(sum, a[i], b[i]);
  return sum;
}

VSCOPF_INLINE void unpack(int k, const double* packed, Entry* matrix) {
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i < j; ++i) {
      const double* at = packed + kLanes * packed_index(i, j);
      matrix[i + j * k] = all(1 / kSqrt2) * Entry{load(at), load(at + kLanes)};
      matrix[j + i * k] = conj(matrix[i + j * k]);
    }
    matrix[j + j * k] = {load(packed + kLanes * packed_index(j, j)), all(0)};
  }
}

VSCOPF_INLINE void pack_entry(int i, int j, const Entry& value, double* packed) {
  double* at = packed + kLanes * packed_index(i, j);
  store(at, i == j ? value.re : kSqrt2 * value.re);
  if (i != j) store(at + kLanes, kSqrt2 * value.im);
}

// out = Gᴴ X G, packed; it may be X itself. Needs 2 k² entries of scratch.
VSCOPF_INLINE void congruence(int k, const Entry* g, const double* x, double* out, Entry* scratch) {
  Entry* product = scratch + k * k;
  unpack(k, x, scratch);
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i < k; ++i) product[i + j * k] = inner(k, scratch + i * k, g + j * k);
    for (int i = 0; i <= j; ++i) pack_entry(i, j, inner(k, g + i * k, product + j * k), out);
  }
}

// Overwrites the upper triangle of a Hermitian matrix with U, where the matrix is Uᴴ U.
// False unless it is positive definite in every lane.
VSCOPF_INLINE bool cholesky(int k, Entry* matrix) {
  for (int i = 0; i < k; ++i) {
    Entry* own = matrix + i * k;
    const Lanes pivot = own[i].re - inner(i, own, own).re;
    if (!all_positive(pivot)) return false;
    own[i] = {sqrt(pivot), all(0)};
    if (i + 1 == k) break;
    const Lanes inverse = all(1) / own[i].re;
    for (int j = i + 1; j < k; ++j) {
      Entry* other = matrix + j * k;
      const Entry known = inner(i, own, other);
      other[i] = inverse * Entry{other[i].re - known.re, other[i].im - known.im};
    }
  }
  return true;
}

// One-sided Jacobi: rotates the columns of B = U Σ Vᴴ until they are those of U Σ.
VSCOPF_INLINE void orthogonalize_columns(int k, Entry* b) {
  for (int sweep = 0; sweep < 30; ++sweep) {
    // Convergence is quadratic, so a sweep that meets only small angles leaves negligible ones.
    bool small = true;
    for (Entry* p = b; p < b + k * k; p += k) {
      for (Entry* q = p + k; q < b + k * k; q += k) {
        Lanes pp = all(0), qq = all(0);
        Entry pq{};
        for (int i = 0; i < k; ++i) {
          pp += norm(p[i]);
          qq += norm(q[i]);
          pq = plus_inner(pq, p[i], q[i]);
        }
        if (all_positive(1e-26 * pp * qq - norm(pq))) continue;
        small &= all_positive(1e-14 * pp * qq - norm(pq));
        const Lanes half = 0.5 * (qq - pp);
        const Lanes reach = sqrt(half * half + norm(pq)) + 1e-18 * pp;
        const Entry tangent = (all(1) / (half + with_sign_of(reach, half))) * pq;
        const Entry negated = all(-1) * tangent;
        const Lanes cosine = all(1) / sqrt(all(1) + norm(tangent));
        for (int i = 0; i < k; ++i) {
          const Entry old = p[i];
          p[i] = cosine * plus_inner(old, negated, q[i]);
          q[i] = cosine * plus_product(q[i], tangent, old);
        }
      }
    }
    if (small || k == 2) return;
  }
}

// The Nesterov–Todd scaling: G with Gᴴ S G = G⁻¹ Z G⁻ᴴ = diag(λ), and its adjoint.
// False if S or Z has left the cone. Needs 3 k² entries of scratch.
VSCOPF_INLINE bool nesterov_todd(int k, const double* s, const double* z, Entry* g, Entry* adjoint,
                                 double* lambda, Entry* scratch) {
  Entry *us = scratch, *uz = scratch + k * k, *b = scratch + 2 * k * k;
  unpack(k, s, us);
  unpack(k, z, uz);
  if (!cholesky(k, us) || !cholesky(k, uz)) return false;
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i < k; ++i) {
      Entry sum{};
      for (int l = i > j ? i : j; l < k; ++l) sum = plus_inner(sum, us[j + l * k], uz[i + l * k]);
      b[i + j * k] = sum;
    }
  }
  orthogonalize_columns(k, b);
  for (int j = 0; j < k; ++j) {
    const Lanes value = sqrt(inner(k, b + j * k, b + j * k).re);
    store(lambda + kLanes * packed_index(j, j), value);
    const Lanes weight = all(1) / (value * sqrt(value));
    for (int i = 0; i < k; ++i) {
      g[i + j * k] = weight * inner(i + 1, uz + i * k, b + j * k);
      adjoint[j + i * k] = conj(g[i + j * k]);
    }
  }
  return true;
}

// Solves λ ∘ out = target I − λ ∘ λ − ds ∘ dz, where A ∘ B = (A B + B A) / 2.
VSCOPF_INLINE void corrector(int k, const double* lambda, const double* ds, const double* dz,
                             double target, double* out, Entry* scratch) {
  Entry *a = scratch, *b = scratch + k * k;
  unpack(k, ds, a);
  unpack(k, dz, b);
  for (int j = 0; j < k; ++j) {
    const Lanes own = load(lambda + kLanes * packed_index(j, j));
    for (int i = 0; i <= j; ++i) {
      const Entry ab = inner(k, a + i * k, b + j * k), ba = inner(k, b + i * k, a + j * k);
      const Lanes weight = all(-1) / (own + load(lambda + kLanes * packed_index(i, i)));
      Entry value = weight * Entry{ab.re + ba.re, ab.im + ba.im};
      if (i == j) value.re += all(target) / own - own;
      pack_entry(i, j, value, out);
    }
  }
}

// Whether diag(λ) + step · direction is positive definite in every lane.
VSCOPF_INLINE bool stays_inside(int k, const double* lambda, const double* direction, double step,
                                Entry* scratch) {
  unpack(k, direction, scratch);
  for (int j = 0; j < k; ++j) {
    scratch[j + j * k].re += (1 / step) * load(lambda + kLanes * packed_index(j, j));
  }
  return cholesky(k, scratch);
}

}  // namespace vscopf::detail::native
