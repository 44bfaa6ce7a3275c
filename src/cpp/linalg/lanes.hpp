// Four doubles in one register, and the run-time choice of the instructions that work on them.
#pragma once

#include <array>
#include <cmath>
#include <cstring>

#if defined(__GNUC__)
#define VSCOPF_INLINE inline __attribute__((always_inline))
#define VSCOPF_KERNEL __attribute__((always_inline))
#else
#define VSCOPF_INLINE inline
#define VSCOPF_KERNEL
#endif

namespace vscopf::detail {

inline constexpr int kLanes = 4;

#if defined(__GNUC__)
using Register = double __attribute__((vector_size(8 * kLanes)));
#define VSCOPF_LANEWISE(op) (a.v op b.v)
#else
using Register = std::array<double, kLanes>;
#define VSCOPF_LANEWISE(op) \
  Register { a.v[0] op b.v[0], a.v[1] op b.v[1], a.v[2] op b.v[2], a.v[3] op b.v[3] }
#endif

struct alignas(8 * kLanes) Lanes {
  Register v;
};

VSCOPF_INLINE Lanes operator+(const Lanes& a, const Lanes& b) { return {VSCOPF_LANEWISE(+)}; }
VSCOPF_INLINE Lanes operator-(const Lanes& a, const Lanes& b) { return {VSCOPF_LANEWISE(-)}; }
VSCOPF_INLINE Lanes operator*(const Lanes& a, const Lanes& b) { return {VSCOPF_LANEWISE(*)}; }
VSCOPF_INLINE Lanes operator/(const Lanes& a, const Lanes& b) { return {VSCOPF_LANEWISE(/)}; }
#undef VSCOPF_LANEWISE

VSCOPF_INLINE Lanes all(double x) { return {Register{x, x, x, x}}; }
VSCOPF_INLINE Lanes operator*(double a, const Lanes& b) {
#if defined(__GNUC__)
  return {a * b.v};  // one broadcast, where GCC would build all(a) from halves
#else
  return all(a) * b;
#endif
}
VSCOPF_INLINE Lanes operator-(const Lanes& a) { return -1.0 * a; }
VSCOPF_INLINE void operator+=(Lanes& a, const Lanes& b) { a = a + b; }

#if defined(__GNUC__)
// GCC splits a memcpy of a register into halves, which stalls the next load.
typedef double Unaligned __attribute__((vector_size(8 * kLanes), aligned(8), may_alias));
VSCOPF_INLINE Lanes load(const double* from) { return {*reinterpret_cast<const Unaligned*>(from)}; }
VSCOPF_INLINE void store(double* to, const Lanes& a) { *reinterpret_cast<Unaligned*>(to) = a.v; }
#else
VSCOPF_INLINE Lanes load(const double* from) { return {{from[0], from[1], from[2], from[3]}}; }
VSCOPF_INLINE void store(double* to, const Lanes& a) { std::memcpy(to, &a.v, sizeof a.v); }
#endif

VSCOPF_INLINE Lanes sqrt(const Lanes& a) {
  return {Register{std::sqrt(a.v[0]), std::sqrt(a.v[1]), std::sqrt(a.v[2]), std::sqrt(a.v[3])}};
}
VSCOPF_INLINE Lanes with_sign_of(const Lanes& a, const Lanes& sign) {
  return {Register{std::copysign(a.v[0], sign.v[0]), std::copysign(a.v[1], sign.v[1]),
                   std::copysign(a.v[2], sign.v[2]), std::copysign(a.v[3], sign.v[3])}};
}
VSCOPF_INLINE Lanes max(const Lanes& a, const Lanes& b) {
#if defined(__GNUC__)
  return {a.v > b.v ? a.v : b.v};
#else
  return {Register{std::fmax(a.v[0], b.v[0]), std::fmax(a.v[1], b.v[1]), std::fmax(a.v[2], b.v[2]),
                   std::fmax(a.v[3], b.v[3])}};
#endif
}
VSCOPF_INLINE bool all_positive(const Lanes& a) {
  return (a.v[0] > 0) & (a.v[1] > 0) & (a.v[2] > 0) & (a.v[3] > 0);
}
VSCOPF_INLINE double sum(const Lanes& a) { return (a.v[0] + a.v[1]) + (a.v[2] + a.v[3]); }

VSCOPF_INLINE void prefetch([[maybe_unused]] const double* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address, 1);
#endif
}

// Runs a VSCOPF_KERNEL lambda, compiled a second time for AVX2 where the processor may have it,
// so that one binary is fast on new processors and runs on old ones.
#if defined(__GNUC__) && defined(__x86_64__) && !defined(__AVX2__) && !defined(VSCOPF_NO_DISPATCH)
template <typename Kernel>
__attribute__((target("avx2,fma"))) auto run_with_avx2(const Kernel& kernel) {
  return kernel();
}

template <typename Kernel>
auto vectorised(const Kernel& kernel) {
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  return avx2 ? run_with_avx2(kernel) : kernel();
}
#else
template <typename Kernel>
auto vectorised(const Kernel& kernel) {
  return kernel();
}
#endif

}  // namespace vscopf::detail
