// Device memory, with its bounds and a record of who touched it last.
#ifndef DSES_TESTS_PTX_MEMORY_H
#define DSES_TESTS_PTX_MEMORY_H

#include <cstddef>
#include <cstdint>
#include <vector>

namespace runner {

// The same numbers in every run.
uint64_t random_bits();

struct Touch {
    uint32_t block = 0, thread = 0; // the first is a serial number, or 0 for none
    uint32_t block_phase = 0, warp_phase = 0;
    bool atomic = false; // or volatile, or relaxed
};

struct History {
    Touch write, reads[2]; // the last, by two different threads
};

constexpr size_t HISTORY_BYTES = 2; // the narrowest access that kernels make

struct Region {
    struct alignas(256) Line {
        uint64_t words[32];
    };

    std::vector<Line> lines;
    size_t bytes = 0;
    std::vector<History> history; // only while races are checked

    // Sets its size, and fills it with rubbish.
    void fill(size_t size);

    char *data() {
        return reinterpret_cast<char *>(lines.data());
    }
};

enum class Space { DEVICE, PINNED };

void *allocate(Space space, size_t bytes);
void release(Space space, void *memory);

// Faults unless all the bytes lie in one allocation.
Region &region_of(Space space, const void *first, size_t bytes);

} // namespace runner

#endif
