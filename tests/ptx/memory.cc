#include "memory.h"

#include "kernel.h"

namespace runner {

// Marsaglia's xorshift.
uint64_t random_bits() {
    static uint64_t state = 1;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

void Region::fill(size_t size) {
    bytes = size;
    lines.resize(size / sizeof(Line) + 1);
    uint64_t rubbish = random_bits();
    for (Line &line : lines)
        for (uint64_t &word : line.words)
            word = rubbish += 0x9e3779b97f4a7c15u;
}

// By their first bytes, falling.
static auto &regions(Space space) {
    static std::map<const char *, Region, std::greater<>> spaces[2];
    return spaces[space == Space::PINNED];
}

void *allocate(Space space, size_t bytes) {
    Region region;
    region.fill(bytes);
    char *first = region.data();
    regions(space)[first] = std::move(region);
    return first;
}

void release(Space space, void *memory) {
    if (!regions(space).erase(static_cast<char *>(memory)))
        throw Fault("freeing what is not allocated");
}

Region &region_of(Space space, const void *first, size_t bytes) {
    const char *at = static_cast<const char *>(first);
    auto found = regions(space).lower_bound(at);
    if (found == regions(space).end() ||
        static_cast<size_t>(at - found->first) + bytes > found->second.bytes)
        throw Fault(space == Space::DEVICE ? "out of bounds, in device memory"
                                           : "an asynchronous copy outside pinned memory");
    return found->second;
}

} // namespace runner
