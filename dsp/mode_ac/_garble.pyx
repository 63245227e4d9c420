"""Decides which reply owns each pulse (ATC-65 2.2), from time, level and carrier.

Where slots of up to three replies fall together, every combination of pulses is fitted to the
samples and the likeliest is kept. A slot's `gain` is how much worse the best fit gets without its
pulse. A pulse that two replies could equally own so has no gain for either, and low confidence,
as in the report's L1; one that plainly belongs to another reply is a sure 0.
"""

from libc.math cimport sqrtf
from libc.stdlib cimport abs

from dsp._burst cimport Burst
from dsp.mode_ac._fit cimport F1, F2, SLOTS, SPI, SPI_STEP, Bracket
from dsp.vector._dispatch cimport PHASE_BITS, PHASES, Kernels, nearest, planes

ctypedef float complex Phasor

cdef enum:
    MOST_SHARERS = 3

cdef const float LEVEL_SPREAD = 0.02  # Twice the variance of pulse amplitude within a reply.
cdef const float LEAST_STIFFNESS = 2
cdef const float CODE_BIT_COST = 0.62  # Nats: the code could have been anything.
cdef const float COHERENCE_COST = 7


# One reply's slot, in a group that overlaps.
cdef struct Sharer:
    Bracket *reply
    int slot
    Phasor seen  # With every pulse of the group restored.
    Phasor drawn  # What is subtracted for it now.
    float stiffness
    float cost  # Of having a pulse at all, as energy.


cdef struct Group:
    int count
    Sharer sharers[MOST_SHARERS]
    Phasor overlap[MOST_SHARERS][MOST_SHARERS]


cdef void assign_pulses(
    const Kernels *kernels, Burst burst, Bracket *reply, Bracket **garblers, int garbler_count
) noexcept nogil:
    """`reply` has been restored to the samples and the garblers have not. It is left restored."""
    cdef float garbler_i[MOST_GARBLERS][SLOTS]
    cdef float garbler_q[MOST_GARBLERS][SLOTS]
    cdef int n, slot, other, distance, place
    cdef int distances[MOST_SHARERS + 1]
    kernels.correlate_pulses(
        burst.x, reply.shape, reply.position, SLOTS, planes(reply.seen_i, reply.seen_q)
    )
    assign_clear_slots(reply)
    for n in range(garbler_count):
        kernels.correlate_pulses(
            burst.x, garblers[n].shape, garblers[n].position, SLOTS,
            planes(garbler_i[n], garbler_q[n]),
        )
    cdef int reach = <int>((0.42 * burst.samples_per_us + 0.5) * PHASES)
    cdef Group group
    for slot in range(SLOTS if garbler_count else 0):
        group.count = 1
        for n in range(garbler_count):
            other = nearest_slot(garblers[n], reply.position[slot])
            distance = abs(garblers[n].position[other] - reply.position[slot])
            if distance >= reach:
                continue
            place = group.count
            if place == MOST_SHARERS:
                place = 1 if distances[1] > distances[2] else 2
                if distance >= distances[place]:
                    continue
            else:
                group.count += 1
            distances[place] = distance
            fill_sharer(
                &group.sharers[place], garblers[n], other, garbler_i[n][other], garbler_q[n][other]
            )
        if group.count > 1:
            fill_sharer(&group.sharers[0], reply, slot, reply.seen_i[slot], reply.seen_q[slot])
            group.sharers[0].drawn = 0
            share_out(kernels, burst, &group)


cdef inline float stiffness_of(float noise, float size) noexcept nogil:
    """How firmly a pulse is held to the reply's level, against following the samples."""
    return max(noise / (LEVEL_SPREAD * size * size), LEAST_STIFFNESS)


cdef void assign_clear_slots(Bracket *reply) noexcept nogil:
    """The same fit as `fit_pulses`, in closed form for a slot on its own."""
    cdef float stiffness = stiffness_of(reply.noise, reply.size[F1])
    cdef float held = stiffness / (1 + stiffness), per_noise = 1 / reply.noise
    cdef float phase_cost = 0 if reply.coherent else reply.unknown_phase_cost
    cdef float i, q, power, gain, miss_i, miss_q, miss
    cdef float target_i[SLOTS]
    cdef float target_q[SLOTS]
    cdef float prior[SLOTS]
    cdef int slot
    if reply.coherent:
        for slot in range(SLOTS):
            target_i[slot] = reply.size[slot] * reply.expected_i[slot]
            target_q[slot] = reply.size[slot] * reply.expected_q[slot]
    else:
        for slot in range(SLOTS):
            i, q = reply.seen_i[slot], reply.seen_q[slot]
            gain = reply.size[slot] / sqrtf(i * i + q * q + <float>1e-30)
            target_i[slot], target_q[slot] = gain * i, gain * q
    for slot in range(SLOTS):
        prior[slot] = slot_prior(slot)
    for slot in range(SLOTS):
        i, q = reply.seen_i[slot], reply.seen_q[slot]
        miss_i, miss_q = target_i[slot] - i, target_q[slot] - q
        power, miss = i * i + q * q, held * (miss_i * miss_i + miss_q * miss_q)
        reply.gain[slot] = (power - miss) * per_noise - phase_cost
        gain = 1 if reply.gain[slot] + prior[slot] > 0 else 0
        reply.own_i[slot] = gain * (i + held * miss_i)
        reply.own_q[slot] = gain * (q + held * miss_q)
        reply.mismatch[slot] = gain * (1 - held) * miss


cdef inline int nearest_slot(const Bracket *reply, int position) noexcept nogil:
    cdef int step = nearest((position - reply.position[F1]) / (reply.spacing * PHASES))
    return F1 if step < 0 else SPI if step >= SPI_STEP - 1 else min(step, <int>F2)


cdef inline Phasor phasor(float i, float q) noexcept nogil:
    cdef Phasor value
    value.real, value.imag = i, q
    return value


cdef inline Phasor scaled(Phasor value, float gain) noexcept nogil:
    return phasor(value.real * gain, value.imag * gain)


cdef inline float inner(Phasor a, Phasor b) noexcept nogil:
    return a.real * b.real + a.imag * b.imag


cdef inline void fill_sharer(
    Sharer *sharer, Bracket *reply, int slot, float i, float q
) noexcept nogil:
    sharer.reply, sharer.slot, sharer.seen = reply, slot, phasor(i, q)
    sharer.drawn = phasor(reply.own_i[slot], reply.own_q[slot])


cdef Phasor overlap_of(const Kernels *kernels, const Sharer *a, const Sharer *b) noexcept nogil:
    """What a unit pulse in b's slot reads as in a's."""
    cdef int here = a.reply.position[a.slot], there = b.reply.position[b.slot]
    cdef int taps = a.reply.shape.taps, shift = (there >> PHASE_BITS) - (here >> PHASE_BITS)
    cdef int count = taps - abs(shift)
    if count <= 0:
        return 0
    cdef int row_a = (here & PHASES - 1) * taps + max(shift, 0)
    cdef int row_b = (there & PHASES - 1) * taps + max(-shift, 0)
    cdef const float *a_i = a.reply.shape.i + row_a
    cdef const float *a_q = a.reply.shape.q + row_a
    cdef const float *b_i = b.reply.shape.i + row_b
    cdef const float *b_q = b.reply.shape.q + row_b
    return phasor(
        kernels.dot(a_i, b_i, count) + kernels.dot(a_q, b_q, count),
        kernels.dot(a_i, b_q, count) - kernels.dot(a_q, b_i, count),
    )


cdef void share_out(const Kernels *kernels, Burst burst, Group *group) noexcept nogil:
    cdef int count = group.count, a, b, subset, best = 0
    cdef Sharer *sharer
    cdef float noise = burst.noise.per_pulse
    for a in range(count):
        group.overlap[a][a] = 1
        for b in range(a):
            group.overlap[a][b] = overlap_of(kernels, &group.sharers[a], &group.sharers[b])
            group.overlap[b][a] = group.overlap[a][b].conjugate()
        sharer = &group.sharers[a]
        if a == 0 or sharer.drawn != 0:
            noise += sharer.reply.noise - burst.noise.per_pulse
    for a in range(count):
        sharer = &group.sharers[a]
        for b in range(1, count):
            sharer.seen = sharer.seen + group.overlap[a][b] * group.sharers[b].drawn
        sharer.stiffness = stiffness_of(noise, sharer.reply.size[sharer.slot])
        sharer.cost = noise * (
            (0 if sharer.reply.coherent else sharer.reply.unknown_phase_cost)
            - slot_prior(sharer.slot)
        )

    cdef Phasor pulses[1 << MOST_SHARERS][MOST_SHARERS]
    cdef float[2] least = [1e30, 1e30]  # Without and with the first sharer's pulse.
    cdef float cost, lowest = 1e30
    for subset in range(1 << count):
        cost = fit_pulses(group, subset, pulses[subset])
        least[subset & 1] = min(least[subset & 1], cost)
        if cost < lowest:
            lowest, best = cost, subset

    cdef Bracket *reply = group.sharers[0].reply
    cdef int slot = group.sharers[0].slot
    cdef Phasor seen = group.sharers[0].seen, change
    for b in range(1, count):
        sharer = &group.sharers[b]
        seen = seen - group.overlap[0][b] * pulses[best][b]
        change = sharer.drawn - pulses[best][b]
        sharer.reply.own_i[sharer.slot] = pulses[best][b].real
        sharer.reply.own_q[sharer.slot] = pulses[best][b].imag
        kernels.add_pulses(
            burst.x, sharer.reply.shape, &sharer.reply.position[sharer.slot], 1,
            planes(<float *>&change, <float *>&change + 1), 1,
        )
    reply.seen_i[slot], reply.seen_q[slot] = seen.real, seen.imag
    reply.own_i[slot], reply.own_q[slot] = pulses[best][0].real, pulses[best][0].imag
    reply.gain[slot] = (least[0] - least[1]) / noise - slot_prior(slot)
    change = seen - pulses[best][0]
    reply.mismatch[slot] = (best & 1) * inner(change, change) / group.sharers[0].stiffness


cdef inline Phasor target_of(const Sharer *sharer, Phasor seen) noexcept nogil:
    """The pulse that its reply expects: its level, at its own phase or else at the one seen."""
    cdef const Bracket *reply = sharer.reply
    cdef float size = reply.size[sharer.slot]
    if reply.coherent:
        return phasor(size * reply.expected_i[sharer.slot], size * reply.expected_q[sharer.slot])
    return scaled(seen, size / sqrtf(inner(seen, seen) + <float>1e-30))


cdef float fit_pulses(const Group *group, int subset, Phasor *pulses) noexcept nogil:
    """Fits the pulses in `subset`, and returns the energy left (less a constant) plus its costs."""
    cdef int members[MOST_SHARERS]
    cdef Phasor targets[MOST_SHARERS]
    cdef int count = 0, a, b, m, n, _
    cdef const Sharer *sharer
    cdef Phasor seen
    for a in range(group.count):
        pulses[a] = 0
        members[count] = a
        count += subset >> a & 1
    # Starting near the free solution avoids the saddle where all pulses have one phase.
    for m in range(count if count > 1 else 0):
        a = members[m]
        seen = group.sharers[a].seen
        for n in range(count):
            b = members[n]
            if b != a:
                seen = seen - scaled(group.overlap[a][b] * group.sharers[b].seen, 0.9 / (count - 1))
        pulses[a] = target_of(&group.sharers[a], seen)
    for _ in range(3 if count > 1 else 1):
        for m in range(count):
            a = members[m]
            sharer = &group.sharers[a]
            seen = sharer.seen
            for n in range(count):
                b = members[n]
                if b != a:
                    seen = seen - group.overlap[a][b] * pulses[b]
            targets[a] = target_of(sharer, seen)
            pulses[a] = scaled(
                seen + scaled(targets[a], sharer.stiffness), 1 / (1 + sharer.stiffness)
            )
    cdef float cost = 0
    for m in range(count):
        a = members[m]
        sharer = &group.sharers[a]
        seen = pulses[a] - targets[a]
        cost += (
            inner(pulses[a], pulses[a]) - 2 * inner(pulses[a], sharer.seen)
            + sharer.stiffness * inner(seen, seen) + sharer.cost
        )
        for n in range(m):
            cost += 2 * inner(pulses[a], group.overlap[a][members[n]] * pulses[members[n]])
    return cost


cdef float evidence(const Bracket *reply, bint as_heard) noexcept nogil:
    """The log odds that the reply is there, from the pulses that nothing else explains.

    A phantom has none: both its framing pulses, and any between, belong to the replies on either
    side (ATC-65 2.1). Nor has the bracket of a reply's own C2 and SPI pulses. `as_heard` counts
    all that is left over as interference; otherwise it is taken for replies not yet found.
    """
    cdef float phase_cost = 0 if reply.coherent else reply.unknown_phase_cost
    cdef float total = -COHERENCE_COST if reply.coherent else 0, gain
    cdef int slot
    for slot in range(SPI):
        gain = (reply.gain[slot] + phase_cost) * (reply.trust[slot] if as_heard else 1) - phase_cost
        if slot == F1 or slot == F2:
            total += gain
        else:
            total += max(gain + slot_prior(slot), <float>0) - CODE_BIT_COST
    return total
