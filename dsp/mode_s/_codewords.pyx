"""Lists the cheapest ways to flip bits so that a frame has a given CRC-24 syndrome.

This is ordered-statistics decoding. The checks are solved once for the 24 least sure bits; any
syndrome then costs a few table look-ups, and only the surer bits have to be searched.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from dsp.vector._dispatch cimport Kernels

cdef const int32_t GENERATOR = 0x1FFF409
cdef const int MOST_STEPS = 3000  # Bounds the time that a hopeless frame can take.
cdef int32_t COLUMNS[LONG_BITS + 8]


cdef void fill_columns() noexcept nogil:
    cdef int32_t remainder = 1
    cdef int position
    for position in reversed(range(LONG_BITS)):
        COLUMNS[position] = remainder
        remainder <<= 1
        if remainder >> PARITY_BITS:
            remainder ^= GENERATOR


fill_columns()


cdef const int32_t *parity_columns(int bit_count) noexcept nogil:
    """What each bit of a frame adds to its syndrome."""
    return COLUMNS + LONG_BITS - bit_count


cdef void fill_nibble_costs(float (*table)[16], const float *bit_costs) noexcept nogil:
    """The tables for nibble_cost, where bit b of a word costs bit_costs[b]."""
    cdef int nibble, bit, lower
    for nibble in range(6):
        table[nibble][0] = 0
        for bit in range(4):
            for lower in range(1 << bit):
                table[nibble][(1 << bit) + lower] = (
                    table[nibble][lower] + bit_costs[4 * nibble + bit]
                )


cdef void solve_basis(
    const Kernels *kernels, Basis *basis, const float *costs, int bit_count, int first_free,
    int first_fixed, int end_fixed, float most_cost,
) noexcept nogil:
    """Bits before first_free, and from first_fixed to end_fixed, are not to change."""
    cdef int32_t columns[LONG_BITS + PARITY_BITS + 8]
    cdef float free_cost[LONG_BITS + PARITY_BITS + 8]
    cdef float pivot_costs[PARITY_BITS]
    cdef int position, bit, nibble, lower, place
    memcpy(columns, parity_columns(bit_count), bit_count * sizeof(int32_t))
    memcpy(free_cost, costs, bit_count * sizeof(float))
    for position in range(first_free):
        free_cost[position] = INFINITY
    for position in range(first_fixed, end_fixed):
        free_cost[position] = INFINITY
    # Unit columns ride along to record the row operations.
    for bit in range(PARITY_BITS):
        columns[bit_count + bit] = 1 << bit
        free_cost[bit_count + bit] = INFINITY
    kernels.eliminate(columns, free_cost, bit_count + PARITY_BITS, basis.pivots)

    basis.unsolved = 0
    for bit in range(PARITY_BITS):
        position = basis.pivots[bit]
        if position < 0:
            basis.unsolved |= 1 << bit
            pivot_costs[bit] = 1e9
        else:
            pivot_costs[bit] = costs[position]
            free_cost[position] = INFINITY
    fill_nibble_costs(basis.pivot_cost, pivot_costs)
    for nibble in range(6):
        basis.transform[nibble][0] = 0
        for bit in range(4):
            for lower in range(1 << bit):
                basis.transform[nibble][(1 << bit) + lower] = (
                    basis.transform[nibble][lower] ^ columns[bit_count + 4 * nibble + bit]
                )

    basis.spare_count = 0
    for position in range(first_free, bit_count):
        if free_cost[position] >= most_cost:
            continue
        place = basis.spare_count
        basis.spare_count += 1
        while place > 0 and basis.spare_cost[place - 1] > costs[position]:
            basis.spare_cost[place] = basis.spare_cost[place - 1]
            basis.spare_position[place] = basis.spare_position[place - 1]
            place -= 1
        basis.spare_cost[place] = costs[position]
        basis.spare_position[place] = position
    for place in range(basis.spare_count):
        basis.spare_column[place] = columns[basis.spare_position[place]]


cdef struct Search:
    const Basis *basis
    float most_cost
    int steps_left
    int count
    Pattern *found
    int chosen[8]


cdef int find_patterns(
    const Basis *basis, uint32_t syndrome, float most_cost, int depth, Pattern *found
) noexcept nogil:
    """Patterns under most_cost that flip at most `depth` bits besides the pivots."""
    cdef Search search
    search.basis, search.most_cost, search.found = basis, most_cost, found
    search.steps_left, search.count = MOST_STEPS, 0
    cdef uint32_t pivots = 0
    cdef int nibble
    for nibble in range(6):
        pivots ^= basis.transform[nibble][syndrome >> 4 * nibble & 15]
    consider(&search, pivots, 0, 0)
    if depth > 0:
        extend(&search, pivots, 0, 0, 0, depth)
    return search.count


cdef void extend(
    Search *search, uint32_t pivots, float cost, int first, int used, int depth
) noexcept nogil:
    cdef const Basis *basis = search.basis
    cdef int place
    cdef float more
    for place in range(first, basis.spare_count):
        more = cost + basis.spare_cost[place]
        search.steps_left -= 1
        if more >= search.most_cost or search.steps_left < 0:
            return
        search.chosen[used] = place
        consider(search, pivots ^ basis.spare_column[place], more, used + 1)
        if used + 1 < depth and more + basis.spare_cost[place] < search.most_cost:
            extend(search, pivots ^ basis.spare_column[place], more, place + 1, used + 1, depth)


cdef inline void consider(Search *search, uint32_t pivots, float cost, int used) noexcept nogil:
    cost += nibble_cost(search.basis.pivot_cost, pivots)
    if cost >= search.most_cost or search.count == MOST_FOUND:
        return
    cdef Pattern *pattern = &search.found[search.count]
    cdef int n
    search.count += 1
    pattern.cost = cost
    pattern.flips.word[0] = pattern.flips.word[1] = 0
    for n in range(PARITY_BITS):
        if pivots >> n & 1:
            toggle(&pattern.flips, search.basis.pivots[n])
    for n in range(used):
        toggle(&pattern.flips, search.basis.spare_position[search.chosen[n]])
