/* A quick sine and cosine. The C library's cost more than rotating a whole frame does. */
#ifndef DEGARBLE_TURNS_H
#define DEGARBLE_TURNS_H

/* cos and sin of 2 pi turns, to about 1e-7, for |turns| < 2^50. */
static inline void unit_phasor(double turns, float *cosine, float *sine) {
    const double round_to_whole = 6755399441055744.0; /* 1.5 * 2^52 */
    double half = (turns - ((turns + round_to_whole) - round_to_whole)) * 3.141592653589793;
    double z = half * half, zz = z * z;
    double c = (1 - z * (1.0 / 2)) +
               zz * ((1.0 / 24 - z * (1.0 / 720)) +
                     zz * ((1.0 / 40320 - z * (1.0 / 3628800)) + zz * (1.0 / 479001600)));
    double s = half * ((1 - z * (1.0 / 6)) + zz * ((1.0 / 120 - z * (1.0 / 5040)) +
                                                   zz * (1.0 / 362880 - z * (1.0 / 39916800))));
    *cosine = (float)(c * c - s * s);
    *sine = (float)(2 * s * c);
}

#endif
