/* Kernels on runs of samples. kernels.h says what each does. */

/* Eight samples, from little-endian bytes. Returns the lanes that were not numbers. */
INLINE i8 unpack_eight(const char *raw, const int format, f8 *i, f8 *q) {
    if (format == FORMAT_CF32) {
        load_apart((const float *)raw, i, q);
        i8 valid = greater(splat(1e30f), absolute(*i) + absolute(*q));
        *i = keep(valid, *i), *q = keep(valid, *q);
        return ~valid;
    }
    if (format == FORMAT_CS16) {
        i8 pairs = (i8)load(raw);
        *i = to_float((pairs & 0xFFFF) ^ 0x8000) * (1.0f / 32768) - 1.0f;
        *q = to_float(pairs >> 16) * (1.0f / 32768);
    } else {
        i8 pairs = load_widened(raw) ^ (format == FORMAT_CS8 ? 0x8080 : 0);
        const float zero = format == FORMAT_CS8 ? 1.0f : 127.5f / 128;
        *i = to_float(pairs & 255) * (1.0f / 128) - zero;
        *q = to_float(pairs >> 8) * (1.0f / 128) - zero;
    }
    return (i8){0};
}

INLINE UnpackReport unpack_as(const char *raw, const int format, const int bytes, int count,
                              Iq out) {
    const float rail = 126.9f / 128;
    i8 clipped = {0}, invalid = {0};
    f8 peak = splat(0), i, q;
    int n = 0;
    for (; n + 8 <= count; n += 8) {
        invalid -= unpack_eight(raw + (size_t)n * bytes, format, &i, &q);
        store(out.i + n, i), store(out.q + n, q);
        f8 larger = maximum(absolute(i), absolute(q));
        clipped -= greater(larger, splat(rail));
        if (format == FORMAT_CF32) peak = maximum(peak, larger);
    }
    if (n < count) {
        char tail[64] = {0};
        memcpy(tail, raw + (size_t)n * bytes, (count - n) * bytes);
        invalid -= unpack_eight(tail, format, &i, &q);
        store(out.i + n, i), store(out.q + n, q);
        f8 larger = first_lanes(maximum(absolute(i), absolute(q)), count - n);
        clipped -= greater(larger, splat(rail));
        peak = maximum(peak, larger);
    }
    return (UnpackReport){(int)sum_lanes(to_float(clipped)), (int)sum_lanes(to_float(invalid)),
                          format == FORMAT_CF32 ? largest_lane(peak) : 1.0f};
}

static UnpackReport unpack(const void *raw, int format, int count, Iq out) {
    switch (format) {
    case FORMAT_CU8: return unpack_as(raw, FORMAT_CU8, 2, count, out);
    case FORMAT_CS8: return unpack_as(raw, FORMAT_CS8, 2, count, out);
    case FORMAT_CS16: return unpack_as(raw, FORMAT_CS16, 4, count, out);
    default: return unpack_as(raw, FORMAT_CF32, 8, count, out);
    }
}

INLINE void group_sums_of(Iq x, int groups, int length, Iq sum, float *energy) {
    for (int first = 0; first < groups; first += 8) {
        f8 sum_i[8], sum_q[8], sum_energy[8];
#pragma GCC unroll 8
        for (int lane = 0; lane < 8; lane++) {
            int start = (first + lane < groups ? first + lane : groups - 1) * length;
            f8 total_i = load(x.i + start), total_q = load(x.q + start);
            f8 total_energy = squared(total_i, total_q);
            for (int n = start + 8; n < start + length; n += 8) {
                f8 i = load(x.i + n), q = load(x.q + n);
                total_i += i, total_q += q, total_energy += squared(i, q);
            }
            sum_i[lane] = total_i, sum_q[lane] = total_q, sum_energy[lane] = total_energy;
        }
        store(sum.i + first, sum_each(sum_i));
        store(sum.q + first, sum_each(sum_q));
        store(energy + first, sum_each(sum_energy));
    }
}

static void group_sums(Iq x, int groups, int length, Iq sum, float *energy) {
    if (length == 8) group_sums_of(x, groups, 8, sum, energy);
    else if (length == 16) group_sums_of(x, groups, 16, sum, energy);
    else group_sums_of(x, groups, length, sum, energy);
}

static void affine(float *x, int count, float gain, float offset) {
    for (int n = 0; n < count; n++) x[n] = x[n] * gain + offset;
}

static void accumulate(float *restrict out, const float *restrict x, int count, float gain) {
    for (int n = 0; n < count; n++) out[n] += gain * x[n];
}

/* The last 0 to 15 values of a run, padded with zeros, with no branch and no read of a vector that
 * holds none of them. */
INLINE void load_tail(const float *x, int count, f8 *first, f8 *second) {
    static const float none[8];
    *first = first_lanes(load(count > 0 ? x : none), count);
    *second = first_lanes(load(count > 8 ? x + 8 : none), count - 8);
}

static float sum(const float *x, int count) {
    f8 even, odd;
    load_tail(x + (count & ~15), count & 15, &even, &odd);
    for (int n = 0; n + 16 <= count; n += 16) even += load(x + n), odd += load(x + n + 8);
    return sum_lanes(even + odd);
}

static float dot(const float *a, const float *b, int count) {
    f8 even = splat(0), odd = splat(0);
    int n = 0;
    for (; n + 16 <= count; n += 16) {
        even += load(a + n) * load(b + n);
        odd += load(a + n + 8) * load(b + n + 8);
    }
    for (; n < count; n += 8) even += first_lanes(load(a + n) * load(b + n), count - n);
    return sum_lanes(even + odd);
}

static float maximum_of(const float *x, int count) {
    f8 even, odd;
    load_tail(x + (count & ~15), count & 15, &even, &odd);
    for (int n = 0; n + 16 <= count; n += 16)
        even = maximum(even, load(x + n)), odd = maximum(odd, load(x + n + 8));
    return largest_lane(maximum(maximum(even, odd), splat(0)));
}

static float sum_below(const float *x, int count, float limit, int *found) {
    f8 total = splat(0), number = splat(0);
    for (int n = 0; n < count; n += 8) {
        f8 v = load(x + n);
        i8 wanted = ~greater(v, splat(limit)) & greater(splat(count - n), lane_numbers());
        total += keep(wanted, v);
        number += keep(wanted, splat(1));
    }
    *found = (int)sum_lanes(number);
    return sum_lanes(total);
}

/* exp(2 pi j k step) for k = 0 to 8, by doubling. */
INLINE void phasor_powers(double step_turns, float re[9], float im[9]) {
    re[0] = 1, im[0] = 0;
    unit_phasor(step_turns, re + 1, im + 1);
#pragma GCC unroll 8
    for (int k = 2; k <= 8; k++) {
        int a = k / 2, b = k - a;
        re[k] = re[a] * re[b] - im[a] * im[b];
        im[k] = re[a] * im[b] + im[a] * re[b];
    }
}

static void rotate(Iq x, Iq out, int count, double start_turns, double step_turns) {
    const int reseed = 512; /* Rounding in the recurrence stays under -80 dB. */
    float re[9], im[9];
    phasor_powers(step_turns, re, im);
    f8 ramp_re = {re[0], re[1], re[2], re[3], re[4], re[5], re[6], re[7]};
    f8 ramp_im = {im[0], im[1], im[2], im[3], im[4], im[5], im[6], im[7]};
    for (int first = 0; first < count; first += reseed) {
        float cosine, sine;
        unit_phasor(start_turns + first * step_turns, &cosine, &sine);
        f8 c = ramp_re * cosine - ramp_im * sine, s = ramp_re * sine + ramp_im * cosine;
        int end = first + reseed < count ? first + reseed : count;
        for (int n = first; n < end; n += 8) {
            f8 i = load(x.i + n), q = load(x.q + n);
            store(out.i + n, i * c - q * s);
            store(out.q + n, i * s + q * c);
            f8 next = c * re[8] - s * im[8];
            s = c * im[8] + s * re[8];
            c = next;
        }
    }
}

static void filter(const float *x, int count, const float *gains, int taps, float *out) {
    for (int n = 0; n < count; n += 8) {
        f8 total = load(x + n) * gains[0];
        for (int k = 1; k < taps; k++) total += load(x + n - k) * gains[k];
        store(out + n, total);
    }
}

static void raise_to(float *x, int count, float least) {
    for (int n = 0; n < count; n += 8) store(x + n, maximum(load(x + n), splat(least)));
}

static int find(const float *x, int count, float value) {
    f8 found = splat(0), place = lane_numbers();
    for (int n = 0; n < count; n += 8, place += 8.0f)
        found = maximum(
            found, keep(is_zero((i8)load(x + n) ^ (i8)splat(value)) & greater(splat(count), place),
                        place));
    return (int)largest_lane(found);
}
