// The count behind the occupancy and template votes. A thread takes a word of translations, and
// counts their misses all at once, in bit planes. Eight neighbouring threads share a block.
#ifndef DSES_CUDA_COUNTER_CUH
#define DSES_CUDA_COUNTER_CUH

#include "warp.cuh"

namespace dses_cuda {

// A count is a count above an inverted cell, so that the greatest is the winner; or 0 for none.
static __device__ inline uint32_t counter_value(uint32_t counter) {
    return counter / BLOCK_CELLS;
}

static __device__ inline uint32_t count_cell(uint32_t counter) {
    return BLOCK_CELLS - 1 - counter % BLOCK_CELLS;
}

// Voter i misses the set bits of words[offsets[i]]. The planes start where they overflow once a
// translation cannot reach `min_count`, which must be within 2^PLANES of `voters`.
template <int PLANES, class Word, class Offset>
static __device__ uint32_t count_word(const Word *words, const Offset *offsets, uint32_t voters,
                                      uint32_t min_count, Word alive) {
    uint32_t start = (1u << PLANES) - 1 - (voters - min_count), least = 0;
    Word planes[PLANES];
    for (int p = 0; p < PLANES; p++)
        planes[p] = start >> p & 1 ? ~Word{0} : 0;
    for (uint32_t i = 0; i < voters && alive; i++) {
        Word carry = words[offsets[i]];
        for (int p = 0; p < PLANES; p++) {
            planes[p] ^= carry;
            carry &= ~planes[p];
        }
        alive &= ~carry;
    }
    if (!alive)
        return 0;
    for (int p = PLANES - 1; p >= 0; p--) {
        bool some_clear = alive & ~planes[p];
        alive &= some_clear ? ~planes[p] : ~Word{0};
        least |= some_clear ? 0 : 1u << p;
    }
    uint32_t cell = threadIdx.x % BLOCK_SIDE * 8 * uint32_t{sizeof(Word)} +
                    static_cast<uint32_t>(__ffsll(static_cast<long long>(alive))) - 1;
    return (voters - (least - start)) * BLOCK_CELLS + (BLOCK_CELLS - 1 - cell);
}

} // namespace dses_cuda

#endif
