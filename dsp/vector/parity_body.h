/* Kernels for soft-decision repair. kernels.h says what each does. */

static float softplus_sum(const float *x, int count, float gain) {
    f8 total = splat(0);
    for (int n = 0; n < count; n += 8) {
        f8 y = minimum(load(x + n) * (gain / 8), splat(4));
        f8 e = 1.0f / (1.0f + y * (1.0f + y * (0.5f + y * (1.0f / 6))));
        e *= e, e *= e, e *= e;
        total += first_lanes(e * (1.0f + e * (-0.4397f + e * 0.1328f)), count - n);
    }
    return sum_lanes(total);
}

static void eliminate(int32_t *columns, const float *costs, int count, int *pivots) {
    /* A merit falls as cost rises and carries its column's number in its low bits. */
    f8 merits[32];
    const int vectors = (count + 7) / 8;
    for (int v = 0; v < vectors; v++) {
        f8 merit = first_lanes(1.0f / (1.0f + load(costs + 8 * v)), count - 8 * v);
        i8 tagged = ((i8)merit & ~255) | ((i8){0, 1, 2, 3, 4, 5, 6, 7} + 8 * v);
        merits[v] = keep(greater(merit, splat(0)), (f8)tagged);
    }
    for (int bit = 0; bit < 24; bit++) pivots[bit] = -1;
    int32_t free_bits = 0xFFFFFF, pivot_bit = 0, others = 0;
    for (;;) {
        f8 best = splat(0);
        for (int v = 0; v < vectors; v++) {
            i8 column = (i8)load(columns + 8 * v);
            column ^= ~is_zero(column & pivot_bit) & others;
            store(columns + 8 * v, (f8)column);
            best = maximum(best, keep(~is_zero(column & free_bits), merits[v]));
        }
        float tagged = largest_lane(best);
        if (tagged == 0) return;
        int32_t index;
        memcpy(&index, &tagged, sizeof index);
        index &= 255;
        int bit = __builtin_ctz(columns[index] & free_bits);
        pivots[bit] = index;
        pivot_bit = 1 << bit;
        others = columns[index] ^ pivot_bit;
        free_bits ^= pivot_bit;
    }
}
