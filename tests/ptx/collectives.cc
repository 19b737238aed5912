// Barriers, shuffles and votes. The scheduler gathers the lanes; this is what they then do.
#include <algorithm>

#include "warp.h"

namespace runner {

enum class Shuffle { UP, DOWN, BUTTERFLY, INDEX };

// `limits` holds the mask of a lane's segment, above its last lane. Returns -1 if out of range.
static int source_lane(Shuffle kind, int lane, int step, int limits) {
    int segment = limits >> 8 & 31, last = (lane & segment) | (limits & 31 & ~segment);
    if (kind == Shuffle::UP)
        return lane - step >= last ? lane - step : -1;
    int source = kind == Shuffle::DOWN        ? lane + step
                 : kind == Shuffle::BUTTERFLY ? lane ^ step
                                              : (lane & segment) | (step & ~segment);
    return source <= last ? source : -1;
}

// A lane that does not take part gives rubbish.
template <Shuffle KIND> static void shuffle(Warp &warp, Instruction &shfl, Mask lanes) {
    const Operand *inputs = &shfl.operands[shfl.results];
    const uint32_t *steps = warp.narrow(inputs[1]), *limits = warp.narrow(inputs[2]);
    uint32_t values[LANES], results[LANES], in_range[LANES];
    std::fill_n(values, LANES, 0xdeadbeef);
    blend(values, warp.narrow(inputs[0]), lanes);
    for (int lane = 0; lane < static_cast<int>(LANES); lane++) {
        int source = source_lane(KIND, lane, static_cast<int>(steps[lane] % LANES),
                                 static_cast<int>(limits[lane]));
        results[lane] = values[source < 0 ? lane : source];
        in_range[lane] = source >= 0;
    }
    blend(warp.narrow(shfl.operands[0]), results, lanes);
    if (shfl.results == 2)
        blend(warp.narrow(shfl.operands[1]), in_range, lanes);
}

// `outcome` takes the lanes that say yes, and all that vote.
static Action vote(uint32_t (*outcome)(Mask, Mask)) {
    return [=](Warp &warp, Instruction &instruction, Mask lanes) {
        Mask ayes = warp.where(instruction.operands[1]);
        for_lanes(lanes, [&](unsigned lane) {
            Mask members = warp.narrow(instruction.operands[2])[lane] & lanes;
            warp.narrow(instruction.operands[0])[lane] = outcome(ayes & members, members);
        });
    };
}

static Action warp_action(const Instruction &i) {
    if (i.opcode == "bar.warp.sync")
        return [](Warp &warp, Instruction &, Mask) { warp.phase++; };
    if (i.name() == "shfl")
        return i.has("up")     ? shuffle<Shuffle::UP>
               : i.has("down") ? shuffle<Shuffle::DOWN>
               : i.has("bfly") ? shuffle<Shuffle::BUTTERFLY>
                               : shuffle<Shuffle::INDEX>;
    if (i.name() == "vote" && i.has("ballot"))
        return vote([](Mask ayes, Mask) { return ayes; });
    if (i.name() == "vote" && i.has("any"))
        return vote([](Mask ayes, Mask) { return uint32_t{ayes != 0}; });
    if (i.name() == "vote" && i.has("all"))
        return vote([](Mask ayes, Mask members) { return uint32_t{ayes == members}; });
    return {};
}

static Action block_action(const Instruction &i) {
    if ((i.opcode == "bar.sync" || i.opcode == "barrier.sync") && i.operands.size() == 1)
        return [](Warp &, Instruction &, Mask) {};
    if (i.opcode == "bar.red.or.pred" && i.operands.size() == 3)
        return [](Warp &warp, Instruction &barrier, Mask lanes) {
            for_lanes(lanes, [&](unsigned lane) {
                warp.set(barrier.operands[0], lane, warp.block->any_true);
            });
        };
    return {};
}

bool decode_collective(Instruction &instruction) {
    Action in_warp = warp_action(instruction);
    instruction.flow = in_warp ? Flow::WARP_BARRIER : Flow::BLOCK_BARRIER;
    instruction.action = in_warp ? in_warp : block_action(instruction);
    return instruction.action != nullptr;
}

} // namespace runner
