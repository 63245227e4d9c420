/* A 256-point spectrum with no shuffles: lane l holds the bins 8 m + l, so after a per-lane twist
 * and a fold to 32 values, one 32-point FFT on whole vectors gives them all. */

enum { FOLDED = SPECTRUM_BINS / 8 };

static f8 twist_re[SPECTRUM_INPUTS], twist_im[SPECTRUM_INPUTS];
static float twiddle_re[FOLDED / 2], twiddle_im[FOLDED / 2];
static int bit_reversed[FOLDED];

static void prepare_spectrum(void) {
    for (int n = 0; n < SPECTRUM_INPUTS; n++) {
        float re[8], im[8];
        for (int lane = 0; lane < 8; lane++)
            unit_phasor(-(double)(n * lane) / SPECTRUM_BINS, re + lane, im + lane);
        twist_re[n] = load(re), twist_im[n] = load(im);
    }
    for (int k = 0; k < FOLDED / 2; k++)
        unit_phasor(-(double)k / FOLDED, twiddle_re + k, twiddle_im + k);
    for (int k = 0; k < FOLDED; k++)
        bit_reversed[k] = (k & 1) << 4 | (k & 2) << 2 | (k & 4) | (k & 8) >> 2 | (k & 16) >> 4;
}

static float spectrum_peak(Iq x, int count, float *power) {
    f8 re[FOLDED], im[FOLDED];
    for (int k = 0; k < FOLDED; k++) {
        f8 total_re = splat(0), total_im = splat(0);
        for (int n = k; n < count; n += FOLDED) {
            total_re += twist_re[n] * x.i[n] - twist_im[n] * x.q[n];
            total_im += twist_im[n] * x.i[n] + twist_re[n] * x.q[n];
        }
        re[k] = total_re, im[k] = total_im;
    }
#pragma GCC unroll 5
    for (int stage = 0; stage < 5; stage++) {
        int half = FOLDED / 2 >> stage;
#pragma GCC unroll 16
        for (int pair = 0; pair < FOLDED / 2; pair++) {
            int k = pair % half, a = 2 * (pair - k) + k, b = a + half, turn = k << stage;
            f8 d_re = re[a] - re[b], d_im = im[a] - im[b];
            re[a] += re[b], im[a] += im[b];
            if (turn == 0) re[b] = d_re, im[b] = d_im;
            else if (turn == FOLDED / 4) re[b] = d_im, im[b] = -d_re;
            else {
                re[b] = d_re * twiddle_re[turn] - d_im * twiddle_im[turn];
                im[b] = d_re * twiddle_im[turn] + d_im * twiddle_re[turn];
            }
        }
    }
    /* The bin number rides in the low bits of its power, so one maximum finds both. */
    float bins[SPECTRUM_BINS];
    f8 best = splat(0);
    for (int k = 0; k < FOLDED; k++) {
        f8 v = squared(re[k], im[k]);
        store(bins + 8 * bit_reversed[k], v);
        best = maximum(best,
                       (f8)(((i8)v & ~255) | ((i8){0, 1, 2, 3, 4, 5, 6, 7} + 8 * bit_reversed[k])));
    }
    float tagged = largest_lane(best);
    int32_t bin;
    memcpy(&bin, &tagged, sizeof bin);
    bin &= 255;
    float before = sqrtf(bins[(bin - 1) & 255]), at = sqrtf(bins[bin]),
          after = sqrtf(bins[(bin + 1) & 255]);
    float bend = 2 * at - before - after;
    float turns = (bin + (bend > 0 ? 0.5f * (after - before) / bend : 0)) / SPECTRUM_BINS;
    *power = bins[bin];
    return turns >= 0.5f ? turns - 1 : turns;
}
