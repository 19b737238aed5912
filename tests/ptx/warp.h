// A running kernel: its grid, its blocks and their warps.
#ifndef DSES_TESTS_PTX_WARP_H
#define DSES_TESTS_PTX_WARP_H

#include "kernel.h"
#include "memory.h"

namespace runner {

struct Grid {
    Kernel *kernel;
    uint32_t columns, rows, threads, shared_bytes;
    std::vector<char> parameters;
    uint32_t first_serial = 0; // of its blocks
};

// Runs to the end, a few blocks at once, and their warps in turns of random length.
void run_grid(Grid &grid);

// Lanes that are at the same instruction.
struct Path {
    uint32_t at;
    Mask lanes;
    bool waiting; // at a barrier
};

struct Block;

struct Warp {
    Block *block = nullptr;
    uint32_t index = 0;
    uint32_t phase = 0; // the warp barriers that it has passed
    std::vector<uint32_t> words;
    std::vector<Path> paths; // none once it has ended

    uint32_t *narrow(const Operand &operand) {
        return &words[operand.at32];
    }

    uint64_t *wide(const Operand &operand) {
        return reinterpret_cast<uint64_t *>(&words[operand.at64]);
    }

    uint64_t get(const Operand &operand, unsigned lane) {
        return operand.has64 ? wide(operand)[lane] : narrow(operand)[lane];
    }

    void set(const Operand &operand, unsigned lane, uint64_t value) {
        if (operand.has64)
            wide(operand)[lane] = value;
        if (operand.has32)
            narrow(operand)[lane] = static_cast<uint32_t>(value);
    }

    Mask where(const Operand &predicate) {
        Mask lanes = 0;
        for (unsigned lane = 0; lane < LANES; lane++)
            lanes |= narrow(predicate)[lane] << lane;
        return lanes;
    }
};

struct Block {
    Grid *grid = nullptr;
    uint32_t index = 0, serial = 0; // the second counts all blocks ever run
    uint32_t phase = 0;             // the barriers that it has passed
    bool any_true = false;          // at the barrier that it is passing
    std::vector<Warp> warps;
    Region shared;
};

template <class Visit> void for_lanes(Mask lanes, Visit visit) {
    for (; lanes; lanes &= lanes - 1)
        visit(static_cast<unsigned>(__builtin_ctz(lanes)));
}

template <class Word> void blend(Word *to, const Word *from, Mask lanes) {
    for (unsigned lane = 0; lane < LANES; lane++)
        to[lane] ^= (to[lane] ^ from[lane]) & -Word{lanes >> lane & 1};
}

} // namespace runner

#endif
