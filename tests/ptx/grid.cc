// The scheduler. A warp runs the lanes that are farthest behind, so that they rejoin the others.
#include <algorithm>

#include "controls.h"
#include "warp.h"

namespace runner {

constexpr unsigned RESIDENT_BLOCKS = 4;
constexpr unsigned LONGEST_TURN = 400;                 // instructions
constexpr uint64_t ENDLESS_LAUNCH = uint64_t{1} << 32; // likewise

static uint32_t special_value(const std::string &name, const Warp &warp, unsigned lane) {
    const Grid &grid = *warp.block->grid;
    const std::pair<const char *, uint32_t> values[] = {
        {"%tid.x", warp.index * LANES + lane},
        {"%ctaid.x", warp.block->index % grid.columns},
        {"%ntid.x", grid.threads},
        {"%ctaid.y", warp.block->index / grid.columns},
        {"%nctaid.x", grid.columns},
        {"%nctaid.y", grid.rows},
        {"%laneid", lane},
        {"%lanemask_lt", ~(ALL << lane)},
        {"%lanemask_le", ALL >> (LANES - 1 - lane)},
        {"%lanemask_ge", ALL << lane},
    };
    for (const auto &[known, value] : values)
        if (name == known)
            return value;
    throw Fault("the runner does not know " + name);
}

static void start_warp(Warp &warp, Block &block, uint32_t index) {
    const Kernel &kernel = *block.grid->kernel;
    if (warp.words.empty()) {
        warp.words.resize(kernel.words);
        for (const auto &[operand, value] : kernel.constants)
            for_lanes(
                ALL, [&, &to = operand, bits = value](unsigned lane) { warp.set(to, lane, bits); });
    }
    warp.block = &block;
    warp.index = index;
    warp.paths = {
        {0, ALL >> (LANES - std::min(LANES, block.grid->threads - index * LANES)), false}};
    for (const auto &[name, operand] : kernel.specials)
        for (unsigned lane = 0; lane < LANES; lane++)
            warp.set(operand, lane, special_value(name, warp, lane));
}

static void start_block(Block &block, Grid &grid, uint32_t index) {
    block.grid = &grid;
    block.index = index;
    block.serial = grid.first_serial + index;
    block.shared.fill(grid.shared_bytes);
    block.warps.resize((grid.threads + LANES - 1) / LANES);
    for (uint32_t i = 0; i < block.warps.size(); i++)
        start_warp(block.warps[i], block, i);
}

static void join(Warp &warp, Path path) {
    if (!path.lanes)
        return;
    for (Path &other : warp.paths) {
        if (other.at == path.at && other.waiting == path.waiting) {
            other.lanes |= path.lanes;
            return;
        }
    }
    warp.paths.push_back(path);
}

static Instruction &instruction_at(const Warp &warp, uint32_t at) {
    return warp.block->grid->kernel->code[at];
}

// Lanes that have ended hold up no barrier.
static bool have_met(Warp &warp, const Path &path) {
    const Instruction &barrier = instruction_at(warp, path.at);
    if (barrier.flow != Flow::WARP_BARRIER)
        return false;
    Mask members = 0;
    for_lanes(path.lanes, [&](unsigned lane) {
        Mask named = warp.narrow(barrier.operands.back())[lane];
        if (!(named >> lane & 1))
            throw Fault("a lane is not in the mask of its " + barrier.opcode);
        members |= named;
    });
    return std::none_of(warp.paths.begin(), warp.paths.end(),
                        [&](const Path &other) { return other.lanes & members & ~path.lanes; });
}

static void pass_barrier(Warp &warp, Path &path) {
    Instruction &barrier = instruction_at(warp, path.at);
    barrier.action(warp, barrier, path.lanes);
    path = {path.at + 1, path.lanes, false};
}

// Runs `path` until it divides, waits, ends, reaches `until` or has no `turn` left.
static void run_path(Warp &warp, Path path, uint32_t until, unsigned &turn) {
    while (turn && path.at < until) {
        turn--;
        Instruction &next = instruction_at(warp, path.at);
        Mask lanes = path.lanes;
        if (next.guarded)
            lanes &= warp.where(next.guard) ^ (next.negated ? ALL : 0);
        next.issued++;
        next.lanes += static_cast<unsigned>(
            __builtin_popcount(next.flow == Flow::BRANCH ? path.lanes : lanes));
        bool unhindered =
            next.flow == Flow::ON || (next.flow == Flow::WARP_BARRIER && lanes == ALL &&
                                      warp.narrow(next.operands.back())[0] == ALL);
        if (!lanes || unhindered) {
            if (lanes)
                next.action(warp, next, lanes);
            path.at++;
        } else if (next.flow == Flow::BRANCH && lanes == path.lanes) {
            path.at = next.target;
        } else {
            bool branches = next.flow == Flow::BRANCH;
            if (next.flow != Flow::EXIT)
                join(warp, {branches ? next.target : path.at, lanes, !branches});
            path = {path.at + 1, path.lanes & ~lanes, false};
            break;
        }
    }
    join(warp, path);
}

// Returns the number of instructions issued.
static unsigned run_warp(Warp &warp, unsigned allowed) {
    unsigned turn = allowed;
    while (turn) {
        for (Path &path : warp.paths)
            if (path.waiting && have_met(warp, path))
                pass_barrier(warp, path);
        std::sort(warp.paths.begin(), warp.paths.end(), [](const Path &a, const Path &b) {
            return std::pair(a.waiting, a.at) < std::pair(b.waiting, b.at);
        });
        if (warp.paths.empty() || warp.paths[0].waiting)
            break;
        Path first = warp.paths[0];
        warp.paths.erase(warp.paths.begin());
        bool alone = warp.paths.empty() || warp.paths[0].waiting;
        run_path(warp, first, alone ? UINT32_MAX : warp.paths[0].at, turn);
    }
    return allowed - turn;
}

// For a block none of whose warps can run. Returns false if they have all ended.
static bool release_block(Block &block) {
    const Instruction *barrier = nullptr;
    block.any_true = false;
    for (Warp &warp : block.warps) {
        for (const Path &path : warp.paths) {
            barrier = &instruction_at(warp, path.at);
            if (barrier->flow != Flow::BLOCK_BARRIER)
                throw Fault("deadlock at " + barrier->opcode);
            if (barrier->has("red"))
                block.any_true |= (warp.where(barrier->operands.back()) & path.lanes) != 0;
        }
    }
    block.phase++;
    for (Warp &warp : block.warps)
        for (Path &path : warp.paths)
            pass_barrier(warp, path);
    return barrier;
}

// Gives a turn to the first warp that can take one, from a random start. Returns its length, or 0
// once the block has ended.
static unsigned advance(Block &block) {
    size_t count = block.warps.size(), first = random_bits() % count;
    do {
        for (size_t i = 0; i < count; i++) {
            unsigned turn = 1 + static_cast<unsigned>(random_bits() % LONGEST_TURN);
            if (unsigned issued = run_warp(block.warps[(first + i) % count], turn))
                return issued;
        }
    } while (release_block(block));
    return 0;
}

// Blocks start in order, as CUB's look-back needs.
void run_grid(Grid &grid) {
    static uint32_t serials = 1;
    uint32_t total = grid.columns * grid.rows, started = 0;
    grid.first_serial = serials;
    serials += total;
    std::vector<Block> blocks(std::min(total, RESIDENT_BLOCKS));
    std::vector<Block *> live;
    for (Block &block : blocks)
        start_block(*live.emplace_back(&block), grid, started++);
    uint64_t issued = 0;
    while (!live.empty()) {
        size_t chosen = random_bits() % live.size();
        unsigned turn = advance(*live[chosen]);
        if ((issued += turn) > ENDLESS_LAUNCH)
            throw Fault("the launch does not end");
        if (!turn && started < total)
            start_block(*live[chosen], grid, started++);
        else if (!turn)
            live.erase(live.begin() + static_cast<ptrdiff_t>(chosen));
    }
    ptx.unawaited += static_cast<double>(issued);
    Kernel &kernel = *grid.kernel;
    kernel.fewest_blocks = kernel.launches++ ? std::min<long>(kernel.fewest_blocks, total) : total;
    kernel.longest_launch = std::max(kernel.longest_launch, issued);
}

} // namespace runner
