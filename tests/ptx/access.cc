// Loads, stores and atomics, checked for bounds, alignment and races.
#include <algorithm>

#include "controls.h"
#include "warp.h"

namespace runner {

constexpr uint64_t CACHE_LINE = 128;

struct Access {
    enum Kind { LOAD, STORE, ADD } kind;
    bool shared, atomic;
    size_t bytes, count; // of a value, and of the values in a vector
};

// A barrier that both threads passed is all that orders two accesses in one launch.
static bool may_overlap(const Touch &before, const Touch &now, uint32_t first_serial) {
    if (before.block < first_serial || (before.atomic && now.atomic))
        return false;
    if (before.block != now.block)
        return true;
    bool same_warp = before.thread / LANES == now.thread / LANES;
    return before.thread != now.thread && before.block_phase == now.block_phase &&
           !(same_warp && before.warp_phase != now.warp_phase);
}

static void record(Region &region, size_t offset, const Access &access, const Warp &warp,
                   unsigned lane) {
    const Block &block = *warp.block;
    Touch now = {block.serial, warp.index * LANES + lane, block.phase, warp.phase, access.atomic};
    uint32_t first_serial = access.shared ? block.serial : block.grid->first_serial;
    region.history.resize(region.bytes / HISTORY_BYTES + 1);
    for (size_t at = offset; at < offset + access.bytes * access.count; at += HISTORY_BYTES) {
        History &past = region.history[at / HISTORY_BYTES];
        bool writes = access.kind != Access::LOAD;
        if (may_overlap(past.write, now, first_serial) ||
            (writes && (may_overlap(past.reads[0], now, first_serial) ||
                        may_overlap(past.reads[1], now, first_serial))))
            throw Fault(std::string("a race, in ") + (access.shared ? "shared" : "device") +
                        " memory");
        if (!writes && (past.reads[0].thread != now.thread || past.reads[0].block != now.block))
            past.reads[1] = past.reads[0];
        (writes ? past.write : past.reads[0]) = now;
    }
}

// A signed Value is extended to the width of its register.
template <class Value>
static void transfer(char *memory, const Access &access, Warp &warp, const Operand *operands,
                     unsigned lane) {
    Value *values = reinterpret_cast<Value *>(memory);
    for (size_t i = 0; i < access.count; i++) {
        uint64_t held = static_cast<uint64_t>(values[i]);
        if (access.kind == Access::STORE) {
            values[i] = static_cast<Value>(warp.get(operands[1 + i], lane));
            continue;
        }
        if (access.kind == Access::ADD)
            values[i] = static_cast<Value>(held + warp.get(operands[2], lane));
        warp.set(operands[i], lane, held);
    }
}

static uint64_t address_of(const Access &access, Warp &warp, const Instruction &instruction,
                           unsigned lane) {
    const Operand &base = instruction.operands[access.kind == Access::STORE ? 0 : access.count];
    uint64_t address = warp.get(base, lane) + static_cast<uint64_t>(instruction.displacement);
    if (address & (access.bytes * access.count - 1))
        throw Fault("a misaligned " + instruction.opcode);
    return address;
}

template <class Value>
static void load_parameter(const Access access, Warp &warp, Instruction &instruction, Mask lanes) {
    std::vector<char> &parameters = warp.block->grid->parameters;
    for_lanes(lanes, [&](unsigned lane) {
        uint64_t at = address_of(access, warp, instruction, lane);
        if (at + access.bytes * access.count > parameters.size())
            throw Fault("out of bounds, in the parameters");
        transfer<Value>(&parameters[at], access, warp, instruction.operands.data(), lane);
    });
}

template <class Value>
static void access_shared(const Access access, Warp &warp, Instruction &instruction, Mask lanes) {
    Region &region = warp.block->shared;
    for_lanes(lanes, [&](unsigned lane) {
        size_t at = static_cast<uint32_t>(address_of(access, warp, instruction, lane));
        if (at + access.bytes * access.count > region.bytes)
            throw Fault("out of bounds, in shared memory");
        if (ptx.check_races)
            record(region, at, access, warp, lane);
        transfer<Value>(region.data() + at, access, warp, instruction.operands.data(), lane);
    });
}

template <class Value>
static void access_global(const Access access, Warp &warp, Instruction &instruction, Mask lanes) {
    uint64_t lines[LANES], *end = lines, start = 0;
    size_t bytes = access.bytes * access.count;
    Region *region = nullptr;
    for_lanes(lanes, [&](unsigned lane) {
        uint64_t address = address_of(access, warp, instruction, lane);
        if (!region || address < start || address + bytes > start + region->bytes) {
            // NOLINTNEXTLINE(performance-no-int-to-ptr): a register holds it
            region = &region_of(Space::DEVICE, reinterpret_cast<void *>(address), bytes);
            start = reinterpret_cast<uintptr_t>(region->data());
        }
        if (std::find(lines, end, address / CACHE_LINE) == end)
            *end++ = address / CACHE_LINE;
        if (ptx.check_races)
            record(*region, address - start, access, warp, lane);
        transfer<Value>(region->data() + (address - start), access, warp,
                        instruction.operands.data(), lane);
    });
    instruction.lines += static_cast<uint64_t>(end - lines);
}

template <class Value> static Action access_action(Access access, bool parameter) {
    auto run = parameter       ? load_parameter<Value>
               : access.shared ? access_shared<Value>
                               : access_global<Value>;
    return [=](Warp &warp, Instruction &self, Mask lanes) { run(access, warp, self, lanes); };
}

bool decode_access(Instruction &i) {
    std::string name = i.name();
    // Memory here is always in order, and the scheduler makes all warps pause.
    if (name == "membar" || name == "fence" || name == "nanosleep") {
        i.action = [](Warp &, Instruction &, Mask) {};
        return true;
    }
    bool adds = name == "atom" && i.has("add") && i.type()[0] != 'f';
    if (name != "ld" && name != "st" && !adds)
        return false;
    Access access = {adds           ? Access::ADD
                     : name == "ld" ? Access::LOAD
                                    : Access::STORE,
                     i.has("shared"),
                     adds || i.has("volatile") || i.has("relaxed") || i.has("acquire") ||
                         i.has("release"),
                     std::stoul(i.type().substr(1)) / 8,
                     i.has("v4")   ? 4u
                     : i.has("v2") ? 2u
                                   : 1u};
    auto make = access.bytes == 8    ? access_action<uint64_t>
                : i.type() == "s32"  ? access_action<int32_t>
                : access.bytes == 4  ? access_action<uint32_t>
                : i.type()[0] == 's' ? nullptr
                : access.bytes == 2  ? access_action<uint16_t>
                                     : access_action<uint8_t>;
    i.action = make ? make(access, i.has("param")) : nullptr;
    return make != nullptr;
}

} // namespace runner
