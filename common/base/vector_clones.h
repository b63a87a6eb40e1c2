// A macro that lets a function use AVX2 on the processors that have it.

#ifndef SADDLE_COMMON_BASE_VECTOR_CLONES_H_
#define SADDLE_COMMON_BASE_VECTOR_CLONES_H_

// Compiles a function for each instruction set, and chooses one at run time. All give the same
// bits, since the build allows no reordering or fusing of floating-point operations.
#if defined(__x86_64__) && !defined(__clang__)
#define SADDLE_VECTOR_CLONES __attribute__((target_clones("avx2", "default")))
#define SADDLE_WIDE_VECTOR_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define SADDLE_VECTOR_CLONES
#define SADDLE_WIDE_VECTOR_CLONES
#endif

#endif  // SADDLE_COMMON_BASE_VECTOR_CLONES_H_
