/* The kernel that shares overlapping pulses among replies, with one slot in each lane. */

typedef struct {
    f8 i, q;
} c8;

INLINE c8 load_complex(const float planes[2][SHARED_SLOTS], int lane) {
    return (c8){load(planes[0] + lane), load(planes[1] + lane)};
}
INLINE c8 less_product(c8 x, c8 a, c8 b) {
    return (c8){x.i - (a.i * b.i - a.q * b.q), x.q - (a.i * b.q + a.q * b.i)};
}
INLINE f8 inner(c8 a, c8 b) { return a.i * b.i + a.q * b.q; }
INLINE f8 choose(i8 mask, f8 set, f8 clear) { return (f8)((mask & (i8)set) | (~mask & (i8)clear)); }

typedef struct {
    c8 seen, expected, overlap[SHARERS];
    f8 free_size, held, cost;
} Sharer;

/* The pulse that its reply expects: at the reply's own phase, or else at the phase seen. */
INLINE c8 target_of(const Sharer *sharer, c8 seen) {
    f8 gain = sharer->free_size / root(inner(seen, seen) + 1e-30f);
    return (c8){sharer->expected.i + seen.i * gain, sharer->expected.q + seen.q * gain};
}

/* Fits the pulses in `subset` by turns. Returns the energy left, less a constant, plus costs. */
INLINE f8 fit_subset(const Sharer *sharers, const int subset, c8 pulses[SHARERS]) {
    const int members = __builtin_popcount(subset);
#define EACH_MEMBER(a)                                                                             \
    _Pragma("GCC unroll 3") for (int a = 0; a < SHARERS; a++) if (subset >> a & 1)
    c8 misses[SHARERS];
    if (members > 1) {
        /* Starting near the free solution avoids the saddle where all pulses have one phase. */
        const float lean = 0.9f / (members > 2 ? 2 : 1);
        EACH_MEMBER (a) {
            c8 seen = sharers[a].seen;
            EACH_MEMBER (b)
                if (b != a)
                    seen = less_product(seen, sharers[a].overlap[b],
                                        (c8){sharers[b].seen.i * lean, sharers[b].seen.q * lean});
            pulses[a] = target_of(&sharers[a], seen);
        }
    }
    for (int round = 0; round < (members > 1 ? 3 : 1); round++)
        EACH_MEMBER (a) {
            c8 seen = sharers[a].seen;
            EACH_MEMBER (b)
                if (b != a) seen = less_product(seen, sharers[a].overlap[b], pulses[b]);
            c8 target = target_of(&sharers[a], seen);
            misses[a] = (c8){target.i - seen.i, target.q - seen.q};
            pulses[a] = (c8){seen.i + misses[a].i * sharers[a].held,
                             seen.q + misses[a].q * sharers[a].held};
        }
    f8 cost = splat(0);
    EACH_MEMBER (a) {
        c8 seen = sharers[a].seen;
        EACH_MEMBER (b)
            if (b < a) seen = less_product(seen, sharers[a].overlap[b], pulses[b]);
        f8 held = sharers[a].held;
        cost += inner(pulses[a], pulses[a]) - inner(pulses[a], seen) * 2.0f +
                held * (1.0f - held) * inner(misses[a], misses[a]) + sharers[a].cost;
    }
#undef EACH_MEMBER
    return cost;
}

INLINE void share_slots_among(SharedSlots *slots, const int count) {
    for (int lane = 0; lane < SHARED_SLOTS; lane += 8) {
        Sharer sharers[SHARERS];
        for (int a = 0; a < count; a++) {
            sharers[a].seen = load_complex(slots->seen[a], lane);
            sharers[a].expected = load_complex(slots->expected[a], lane);
            sharers[a].free_size = load(slots->free_size[a] + lane);
            sharers[a].held = load(slots->held[a] + lane);
            sharers[a].cost = load(slots->cost[a] + lane);
            for (int b = 0; b < a; b++) {
                c8 overlap = load_complex(slots->overlap[a + b - 1], lane);
                sharers[a].overlap[b] = overlap;
                sharers[b].overlap[a] = (c8){overlap.i, -overlap.q};
            }
        }
        /* Put the partners' present pulses back. */
        for (int b = 1; b < count; b++) {
            c8 drawn = load_complex(slots->pulses[b], lane), taken = {-drawn.i, -drawn.q};
            for (int a = 0; a < count; a++)
                sharers[a].seen =
                    a == b ? (c8){sharers[a].seen.i + drawn.i, sharers[a].seen.q + drawn.q}
                           : less_product(sharers[a].seen, sharers[a].overlap[b], taken);
        }
        c8 best[SHARERS] = {{{0}}};
        f8 lowest = splat(0), least[2] = {splat(0), splat(1e30f)};
#pragma GCC unroll 7
        for (int subset = 1; subset < 1 << count; subset++) {
            c8 pulses[SHARERS] = {{{0}}};
            f8 cost = fit_subset(sharers, subset, pulses);
            i8 better = greater(lowest, cost);
            lowest = minimum(lowest, cost);
            least[subset & 1] = minimum(least[subset & 1], cost);
            for (int a = 0; a < count; a++)
                best[a] = (c8){choose(better, pulses[a].i, best[a].i),
                               choose(better, pulses[a].q, best[a].q)};
        }
        c8 own = sharers[0].seen;
        for (int a = 0; a < count; a++) {
            if (a) own = less_product(own, sharers[0].overlap[a], best[a]);
            store(slots->pulses[a][0] + lane, best[a].i);
            store(slots->pulses[a][1] + lane, best[a].q);
        }
        store(slots->seen[0][0] + lane, own.i);
        store(slots->seen[0][1] + lane, own.q);
        store(slots->advantage + lane, least[0] - least[1]);
    }
}

static void share_slots(SharedSlots *slots, int count) {
    if (count == 1) share_slots_among(slots, 1);
    else if (count == 2) share_slots_among(slots, 2);
    else share_slots_among(slots, 3);
}
