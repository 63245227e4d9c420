/* The kernels for AVX2. Only they are built for it, so the module loads on any processor. */
#include <stddef.h>

#include "kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2")
#endif

#define LANES_AVX2
#define KERNELS_NAME "avx2"
#include "kernels_body.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const Kernels *avx2_kernels(void) {
    if (!__builtin_cpu_supports("avx2")) return NULL;
    prepare_spectrum();
    return &table;
}

#else

const Kernels *avx2_kernels(void) { return NULL; }

#endif
