/* The kernels for the compiler's baseline: SSE2 on x86-64, NEON on ARM. */
#include "kernels.h"

#define KERNELS_NAME "portable"
#include "kernels_body.h"

const Kernels *portable_kernels(void) {
    prepare_spectrum();
    return &table;
}
