#pragma once

#include <cmath>

/// exp and log for loops in vectors. glibc has such forms, but declares them only under
/// -ffast-math. Their last bits are not those of the plain ones, so they go by names of their own.
namespace beltsim::fv {

#if defined(__GLIBC__) && defined(__x86_64__) && !defined(__clang__)
[[gnu::simd("notinbranch"), gnu::const]] double vector_exp(double) noexcept __asm__("exp");
[[gnu::simd("notinbranch"), gnu::const]] double vector_log(double) noexcept __asm__("log");
#else
inline double vector_exp(double x) { return std::exp(x); }
inline double vector_log(double x) { return std::log(x); }
#endif

} // namespace beltsim::fv
