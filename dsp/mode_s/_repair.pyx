"""Decides which Mode S frame was sent, if any, from soft bits, parity and the known addresses.

Each candidate gets a weight: its prior (format, address, carrier, interrogator code) times the
chance of its bits. The best is taken only if it outweighs all else together by the budget's
odds. "All else" is the other candidates, the valid frames that were not searched, frames from
unknown aircraft, and the chance that this is no frame at all.

The chances of all words add to 1, so at most 1/p words have a chance above p. That bounds how
often random bits can pass, whether or not the demodulator's confidence is right.
"""

from libc.math cimport INFINITY, expf, fabsf, isnan, logf
from libc.stdint cimport int32_t, uint32_t, uint64_t

from dsp.mode_s._addresses cimport INTERROGATOR_CODES, MOST_ADDRESSES, Roster, index_of
from dsp.mode_s._codewords cimport (
    LONG_BITS, MOST_FOUND, PARITY_BITS, SHORT_BITS, Basis, BitSet, Pattern,
    cost_in_runs, field, fill_nibble_costs, find_patterns, has, nibble_cost, parity_columns,
    parity_flips, solve_basis, toggle,
)
from dsp.vector._dispatch cimport Kernels

# The false-accept budget, as log odds.
cdef const float KNOWN_ODDS = 6.9  # 1,000 to 1 for an established address.
cdef const float GARBLED_ODDS = 8.3  # 4,000 to 1 if another reply overlaps it.
cdef const float NEW_ODDS = 12.2  # 200,000 to 1 for a repaired frame from any other.
cdef const float NEW_UNREPAIRED_ODDS = 9.2  # 10,000 to 1 where no bit was changed.
cdef const float GLIMPSE_ODDS = 4.6  # Not reported, but two such teach an interrogator code.

cdef const float LOG_2 = 0.693147
cdef const float CHECK = 16.6355  # What 24 bits that agree are worth.
cdef const float NO_FRAME = 0.3 / 32  # The prior of "no frame", spread over the 32 formats.
cdef const float NEW_AIRCRAFT = 0.25  # The prior that the sender is not established.
cdef const float SIBLING = 1e-3  # That it is not, and has an address next to one that is.
cdef const float UNHEARD_CODE = 0.5 / 80  # Counted as heard this often.
cdef const float RIVAL_MARGIN = 2  # Candidates this far short of passing are still weighed.
# Interference is bounded, so a frame under it has fewer errors than its soft bits suggest.
cdef const float SHARPER = 2.5
cdef const float SHARPER_PRIOR = -2.3
# Something unseen can turn even a sure bit. Only frames with all 24 checks may spend on that.
cdef const float SUREST_BIT = 9
cdef const float CLEAR_DOUBT = 1.5
cdef const float HOPELESS_DOUBT = 6  # For a new address.
cdef const float DEAREST_ADDRESS = 12  # The most that is spent on flips in a format and address.

cdef const float CARRIER_SPREAD_HZ = 3000
cdef const float CARRIER_GAIN = 50  # A match is this much likelier from that aircraft than another.
cdef const float CARRIER_MISS = 0.08

cdef enum:
    FORMAT_BITS = 5
    ADDRESS_FIRST = 8
    ADDRESS_END = 32
    ALL_CALL = 11
    COMM_D = 24

cdef struct Format:
    int number
    float prior

# Each format's share of the frames of its length, as a logarithm.
cdef Format[4] SHORT_FORMATS = [Format(11, -0.9), Format(0, -1.2), Format(4, -1.6), Format(5, -2.3)]
cdef Format[6] LONG_FORMATS = [
    Format(17, -0.7), Format(20, -1.4), Format(21, -1.9), Format(16, -3), Format(18, -3.5),
    Format(COMM_D, -4.6),
]
# Logarithms, against 1 in 8. Values 1 to 3 are reserved, and 5 means airborne.
cdef float[8] CAPABILITY_PRIOR = [-0.2, -2.5, -2.5, -2.5, -0.2, 1.5, -0.2, -0.2]


cdef struct Contest:
    const Kernels *kernels
    const SoftFrame *frame
    const Roster *roster
    int depth
    float odds
    float cost[LONG_BITS + 8]  # Of flipping each bit, in nats.
    float capped_cost[LONG_BITS + 8]
    float sharper_doubt
    float format_doubt
    uint32_t syndrome
    uint32_t clear_address
    bint weighed_addresses
    float address_prior[MOST_ADDRESSES]
    float best_address_prior  # A logarithm.
    bint has_open_basis
    Basis open_basis
    float rivals  # The weight of everything but the best.
    float log_rivals
    float best_weight  # A logarithm.
    BitSet heard
    Verdict best


# The format field, read as one of the valid formats.
cdef struct Reading:
    int number
    int field_bits
    float prior  # A logarithm.
    float chance  # Log chance of the field's bits.
    float cost
    BitSet flips
    uint32_t syndrome


cdef Verdict repair(
    const Kernels *kernels, const SoftFrame *frame, const Roster *roster, int depth
) noexcept nogil:
    """`depth` is how many bits beyond the 24 least sure may be flipped."""
    cdef Contest contest
    contest.kernels, contest.frame, contest.roster, contest.depth = kernels, frame, roster, depth
    contest.odds = GARBLED_ODDS if frame.garbled else KNOWN_ODDS
    slice_bits(&contest)
    if passes_as_heard(&contest):
        return contest.best

    cdef bint is_short = frame.bit_count == SHORT_BITS
    cdef const Format *formats = &SHORT_FORMATS[0] if is_short else &LONG_FORMATS[0]
    cdef Reading reading
    cdef int n
    contest.sharper_doubt = kernels.softplus_sum(contest.cost, frame.bit_count, SHARPER)
    contest.format_doubt = kernels.softplus_sum(contest.cost, FORMAT_BITS, 1)
    for n in range(4 if is_short else 6):
        reading = read_format(&contest, &formats[n])
        if reading.cost > SUREST_BIT + RIVAL_MARGIN:
            continue
        if address_in_clear(reading.number):
            add_rival(&contest, NEW_AIRCRAFT * expf(reading.prior + reading.chance))
            weigh_known_in_clear(&contest, &reading)
        else:
            add_rival(&contest, expf(reading.prior + reading.chance))
            weigh_overlaid(&contest, &reading)
    cdef bint is_open = contest.best_weight - contest.log_rivals < contest.odds
    if is_open and contest.best.doubt < HOPELESS_DOUBT:
        for n in range(4 if is_short else 6):
            if address_in_clear(formats[n].number):
                reading = read_format(&contest, &formats[n])
                weigh_new_in_clear(&contest, &reading)
    cdef Verdict verdict = conclude(&contest)
    if verdict.outcome != DECODED and verdict.doubt < CLEAR_DOUBT and not is_short:
        fix_one_bit(&contest, &verdict)
    return verdict


cdef void slice_bits(Contest *contest) noexcept nogil:
    cdef const float *llr = contest.frame.llr
    cdef int count = contest.frame.bit_count, position
    cdef const int32_t *columns = parity_columns(count)
    cdef int32_t syndrome = 0
    cdef uint64_t first_word = 0, second_word = 0
    for position in range(count):
        contest.cost[position] = fabsf(llr[position])
        contest.capped_cost[position] = min(fabsf(llr[position]), SUREST_BIT)
        syndrome ^= columns[position] & -<int32_t>(llr[position] > 0)
    for position in reversed(range(min(count, 64))):
        first_word += first_word + (llr[position] > 0)
    for position in reversed(range(64, count)):
        second_word += second_word + (llr[position] > 0)
    contest.heard.word[0], contest.heard.word[1] = first_word, second_word
    contest.syndrome = syndrome
    contest.clear_address = field(&contest.heard, ADDRESS_FIRST, ADDRESS_END)
    contest.weighed_addresses = contest.has_open_basis = False
    contest.rivals = 0
    add_rival(contest, NO_FRAME)
    contest.best_weight = -1000
    contest.best.outcome = UNDECODED
    contest.best.flips.word[0] = contest.best.flips.word[1] = 0
    contest.best.doubt = contest.kernels.softplus_sum(contest.cost, count, 1)


cdef bint passes_as_heard(Contest *contest) noexcept nogil:
    """The usual case, with no search: a clear frame from an established address."""
    cdef int number = field(&contest.heard, 0, FORMAT_BITS)
    cdef uint32_t address = contest.syndrome
    if contest.best.doubt > 0.5 or (number >= 16) != (contest.frame.bit_count == LONG_BITS):
        return False
    if address_in_clear(number):
        if contest.syndrome != 0 or (
            number == ALL_CALL and (contest.best.doubt > 1e-3 or contest.frame.garbled)
        ):
            return False
        address = contest.clear_address
    elif number not in (0, 4, 5, 16, 20, 21):
        return False
    if index_of(contest.roster, address) < 0:
        return False
    contest.best.outcome = DECODED
    contest.best.bits = contest.heard
    contest.best.downlink_format, contest.best.address = number, address
    contest.best.interrogator_code = 0
    contest.best.known, contest.best.establishes = True, False
    return True


cdef Reading read_format(Contest *contest, const Format *wanted) noexcept nogil:
    cdef Reading reading
    reading.number, reading.prior = wanted.number, wanted.prior
    reading.field_bits = 2 if wanted.number == COMM_D else FORMAT_BITS
    reading.prior -= (FORMAT_BITS - reading.field_bits) * LOG_2
    reading.flips.word[0] = reading.flips.word[1] = 0
    reading.syndrome, reading.cost = contest.syndrome, 0
    force_field(
        contest, &reading, 0, reading.field_bits, wanted.number >> FORMAT_BITS - reading.field_bits
    )
    reading.chance = -reading.cost - contest.format_doubt * reading.field_bits / FORMAT_BITS
    return reading


cdef inline void force_field(
    const Contest *contest, Reading *reading, int first, int end, uint32_t value
) noexcept nogil:
    cdef const int32_t *columns = parity_columns(contest.frame.bit_count)
    cdef const float *cost = costs_for(contest, reading.number)
    cdef int position
    for position in range(first, end):
        if has(&contest.heard, position) != (value >> end - 1 - position & 1):
            toggle(&reading.flips, position)
            reading.cost += cost[position]
            reading.syndrome ^= columns[position]


cdef inline const float *costs_for(const Contest *contest, int number) noexcept nogil:
    return &contest.capped_cost[0] if number == 17 or number == 18 else &contest.cost[0]


cdef inline void add_rival(Contest *contest, float weight) noexcept nogil:
    contest.rivals += weight
    if weight > 0.01 * contest.rivals:
        contest.log_rivals = logf(contest.rivals)


cdef inline float chance_of(const Contest *contest, float cost) noexcept nogil:
    """The log chance of a word whose flips cost this much."""
    return max(
        -cost - contest.best.doubt, SHARPER_PRIOR - SHARPER * cost - contest.sharper_doubt
    )


cdef inline float affordable(const Contest *contest, float prior) noexcept nogil:
    """The most that a candidate with this log prior can cost and still matter."""
    cdef float spare = prior - max(
        contest.log_rivals + contest.odds - RIVAL_MARGIN,
        contest.best_weight - contest.odds - RIVAL_MARGIN,
    )
    return max(
        spare - contest.best.doubt, (spare + SHARPER_PRIOR - contest.sharper_doubt) / SHARPER
    )


cdef void enter(
    Contest *contest, const Reading *reading, const Pattern *pattern, float prior,
    uint32_t address, int code, bint known,
) noexcept nogil:
    cdef float weight = prior + chance_of(contest, reading.cost + pattern.cost)
    add_rival(contest, expf(min(weight, contest.best_weight)))
    if weight <= contest.best_weight:
        return
    contest.best_weight = weight
    contest.best.downlink_format, contest.best.address = reading.number, address
    contest.best.interrogator_code, contest.best.known = code, known
    contest.best.flips.word[0] = reading.flips.word[0] ^ pattern.flips.word[0]
    contest.best.flips.word[1] = reading.flips.word[1] ^ pattern.flips.word[1]


cdef void weigh_addresses(Contest *contest) noexcept nogil:
    """Each known address's prior, raised where its carrier matches the frame's."""
    if contest.weighed_addresses:
        return
    contest.weighed_addresses = True
    cdef const Roster *roster = contest.roster
    cdef float *prior = contest.address_prior
    cdef float miss, carrier_hz = contest.frame.carrier_hz
    cdef int n
    for n in range(roster.count):
        miss = (roster.carrier_hz[n] - carrier_hz) * (1 / CARRIER_SPREAD_HZ)
        miss = 1 + <float>0.125 * miss * miss
        miss *= miss
        prior[n] = 1 if isnan(miss) else CARRIER_MISS + CARRIER_GAIN / (miss * miss)
    cdef float total = contest.kernels.sum(prior, roster.count) + NEW_AIRCRAFT * roster.count
    contest.kernels.affine(prior, roster.count, 1 / max(total, <float>1), 0)
    contest.best_address_prior = logf(contest.kernels.maximum(prior, roster.count))


cdef const Basis *open_basis(Contest *contest) noexcept nogil:
    """Solved for every bit after the format field."""
    if not contest.has_open_basis:
        contest.has_open_basis = True
        solve_basis(
            contest.kernels, &contest.open_basis, contest.cost, contest.frame.bit_count,
            FORMAT_BITS, 0, 0, affordable(contest, CHECK - 1) * (contest.depth > 0),
        )
    return &contest.open_basis


cdef void weigh_overlaid(Contest *contest, const Reading *reading) noexcept nogil:
    """DF 0, 4, 5, 16, 20, 21 and 24, where the syndrome is the address."""
    cdef const Roster *roster = contest.roster
    if roster.count == 0:
        return
    weigh_addresses(contest)
    cdef float most = affordable(
        contest, reading.prior + CHECK + contest.best_address_prior
    ) - reading.cost
    if most < min(RIVAL_MARGIN, 0.25 * contest.best.doubt):
        return
    cdef const Basis *basis = open_basis(contest)
    cdef Pattern found[MOST_FOUND]
    cdef float usual = contest.kernels.sum(contest.address_prior, roster.count) / roster.count
    cdef float most_if_unlikely = affordable(
        contest, reading.prior + CHECK + logf(0.5 * usual)
    ) - reading.cost
    cdef int index, n, count
    cdef uint32_t difference
    cdef bint likely
    for index in range(roster.count):
        likely = contest.address_prior[index] > 0.5 * usual
        difference = reading.syndrome ^ roster.address[index]
        count = find_patterns(
            basis, difference, most if likely else most_if_unlikely,
            contest.depth if likely else 0, found,
        )
        for n in range(count):
            enter(
                contest, reading, &found[n],
                reading.prior + CHECK + logf(contest.address_prior[index]),
                roster.address[index], 0, True,
            )
        # Fleets have consecutive addresses, and a frame from one reads as the next with an error.
        if count and 0 < difference < 256:
            add_rival(
                contest,
                SIBLING / 256 * expf(reading.prior + CHECK + chance_of(contest, reading.cost)),
            )


cdef void weigh_known_in_clear(Contest *contest, const Reading *reading) noexcept nogil:
    """DF 11, 17 and 18 from established addresses: 24 more bits are known."""
    cdef const Roster *roster = contest.roster
    cdef const float *cost = costs_for(contest, reading.number)
    cdef float bit_costs[PARITY_BITS]
    cdef float address_costs[6][16]
    cdef int n, index
    if roster.count == 0:
        return
    for n in range(PARITY_BITS):
        bit_costs[n] = cost[ADDRESS_END - 1 - n]
    fill_nibble_costs(address_costs, bit_costs)
    cdef float address_doubt = contest.kernels.softplus_sum(bit_costs, PARITY_BITS, 1)
    cdef Reading addressed
    cdef float prior, address_cost
    cdef float most = min(
        affordable(contest, reading.prior + 2 * CHECK), DEAREST_ADDRESS
    )
    for index in range(roster.count):
        address_cost = nibble_cost(address_costs, contest.clear_address ^ roster.address[index])
        if address_cost + reading.cost > most:
            continue
        weigh_addresses(contest)
        prior = reading.prior + logf(contest.address_prior[index]) + CHECK
        addressed = reading[0]
        force_field(contest, &addressed, ADDRESS_FIRST, ADDRESS_END, roster.address[index])
        if reading.number == ALL_CALL:
            weigh_all_call(contest, &addressed, prior + CHECK, roster.address[index])
        else:
            add_rival(contest, expf(prior + reading.chance - address_cost - address_doubt))
            weigh_squitter(contest, &addressed, prior + CHECK, roster.address[index])


cdef void weigh_squitter(
    Contest *contest, const Reading *reading, float prior, uint32_t address
) noexcept nogil:
    cdef float most = affordable(contest, prior) - reading.cost
    cdef Basis basis
    cdef Pattern found[MOST_FOUND]
    cdef int n
    if most <= 0:
        return
    solve_basis(
        contest.kernels, &basis, contest.capped_cost, LONG_BITS, FORMAT_BITS,
        ADDRESS_FIRST, ADDRESS_END, most,
    )
    for n in range(find_patterns(&basis, reading.syndrome, most, contest.depth, found)):
        enter(contest, reading, &found[n], prior, address, 0, True)


cdef inline float code_prior(const Roster *roster, int code, float total) noexcept nogil:
    """Squitters carry code 0. `total` is the sum of the roster's weights."""
    return (roster.code_weight[code] + (2 if code == 0 else UNHEARD_CODE)) / (total + 2.5)


cdef void weigh_all_call(
    Contest *contest, const Reading *reading, float prior, uint32_t address
) noexcept nogil:
    """With the address known, only the capability and the interrogator code are left to try."""
    cdef float bit_costs[PARITY_BITS]
    cdef float parity_costs[6][16]
    cdef int capability, code, n
    cdef float surest = INFINITY
    # What turns one bit unseen leaves its mark on others.
    for n in range(SHORT_BITS if contest.frame.garbled else 0):
        surest = min(surest, max(contest.cost[n], SUREST_BIT))
    for n in range(PARITY_BITS):
        bit_costs[n] = min(contest.cost[SHORT_BITS - 1 - n], surest)
    fill_nibble_costs(parity_costs, bit_costs)
    cdef const float *heard_codes = contest.roster.code_weight
    cdef float total = contest.kernels.sum(heard_codes, INTERROGATOR_CODES)
    cdef float most, base, fixed_cost, untried
    cdef Reading whole
    cdef Pattern pattern
    cdef int heard_capability = field(&contest.heard, FORMAT_BITS, ADDRESS_FIRST)
    for n in range(8):
        capability = n ^ heard_capability  # The one heard comes first, and prunes the rest.
        whole = reading[0]
        force_field(contest, &whole, FORMAT_BITS, ADDRESS_FIRST, capability)
        base = prior + CAPABILITY_PRIOR[capability]
        most = affordable(contest, base) - whole.cost
        fixed_cost = nibble_cost(parity_costs, whole.syndrome & ~127)
        if fixed_cost > most:
            continue
        untried = expf(contest.kernels.softplus_sum(bit_costs, 7, 1))
        for code in range(INTERROGATOR_CODES):
            if code != 0 and code != whole.syndrome & 127 and heard_codes[code] == 0:
                continue
            pattern.cost = fixed_cost + cost_in_runs(bit_costs, (whole.syndrome ^ code) & 127)
            if pattern.cost > most:
                continue
            untried -= expf(fixed_cost - pattern.cost)
            pattern.flips = parity_flips(whole.syndrome ^ code)
            enter(
                contest, &whole, &pattern, base + logf(code_prior(contest.roster, code, total)),
                address, code, True,
            )
        if untried > 0:
            add_rival(contest, untried * UNHEARD_CODE / (total + 2.5) * expf(
                base + chance_of(contest, whole.cost + fixed_cost)
            ))


cdef void weigh_new_in_clear(Contest *contest, const Reading *reading) noexcept nogil:
    """DF 11, 17 and 18 from any other address, with only parity to go by."""
    cdef float prior = reading.prior + CHECK + logf(NEW_AIRCRAFT)
    cdef float most = affordable(contest, prior) - reading.cost
    if most <= RIVAL_MARGIN:
        return
    cdef const Basis *basis = open_basis(contest)
    cdef float total = contest.kernels.sum(contest.roster.code_weight, INTERROGATOR_CODES)
    cdef Pattern found[MOST_FOUND]
    cdef BitSet bits
    cdef uint32_t address
    cdef int code, n, count
    cdef bint all_call = reading.number == ALL_CALL
    for code in range(INTERROGATOR_CODES if all_call else 1):
        if code != 0 and code != reading.syndrome & 127 and contest.roster.code_weight[code] == 0:
            continue
        count = find_patterns(
            basis, reading.syndrome ^ code, most, min(contest.depth, 1) if code == 0 else 0, found
        )
        for n in range(count):
            bits.word[0] = contest.heard.word[0] ^ found[n].flips.word[0]
            address = field(&bits, ADDRESS_FIRST, ADDRESS_END)
            if address != 0 and address != 0xFFFFFF and index_of(contest.roster, address) < 0:
                enter(
                    contest, reading, &found[n],
                    prior + (logf(code_prior(contest.roster, code, total)) if all_call else 0),
                    address, code, False,
                )


cdef Verdict conclude(Contest *contest) noexcept nogil:
    cdef Verdict verdict = contest.best
    cdef float odds = contest.best_weight - logf(contest.rivals)
    cdef bint unrepaired = verdict.flips.word[0] == 0 and verdict.flips.word[1] == 0
    verdict.bits.word[0] = contest.heard.word[0] ^ verdict.flips.word[0]
    verdict.bits.word[1] = contest.heard.word[1] ^ verdict.flips.word[1]
    verdict.establishes = False
    if odds < contest.odds:
        verdict.outcome = UNDECODED
        if odds > GLIMPSE_ODDS and unrepaired and verdict.known:
            verdict.outcome = GLIMPSED
    elif verdict.known or odds >= (NEW_UNREPAIRED_ODDS if unrepaired else NEW_ODDS):
        verdict.outcome = DECODED
        verdict.establishes = unrepaired and not verdict.known
    else:
        verdict.outcome = GLIMPSED
    return verdict


cdef void fix_one_bit(const Contest *contest, Verdict *verdict) noexcept nogil:
    """A clear squitter one bit from valid is five from any other, however sure that bit seemed."""
    cdef const int32_t *columns = parity_columns(LONG_BITS)
    cdef int number = field(&contest.heard, 0, FORMAT_BITS), position
    for position in range(FORMAT_BITS, LONG_BITS if address_in_clear(number) else 0):
        if columns[position] == <int32_t>contest.syndrome and number != ALL_CALL:
            verdict.bits, verdict.flips.word[0], verdict.flips.word[1] = contest.heard, 0, 0
            toggle(&verdict.bits, position)
            toggle(&verdict.flips, position)
            verdict.outcome, verdict.downlink_format, verdict.interrogator_code = DECODED, number, 0
            verdict.address = field(&verdict.bits, ADDRESS_FIRST, ADDRESS_END)
            verdict.known = index_of(contest.roster, verdict.address) >= 0
