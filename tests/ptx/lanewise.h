// Turns a function of one lane's values into an action on a warp.
#ifndef DSES_TESTS_PTX_LANEWISE_H
#define DSES_TESTS_PTX_LANEWISE_H

#include <algorithm>
#include <utility>

#include "warp.h"

namespace runner {

// One operand's lanes, as Values. If the instruction's type has fewer bits, they are extended.
template <class Value> class Input {
  public:
    Input(Warp &warp, const Operand &operand, unsigned bits) {
        if constexpr (sizeof(Value) == sizeof(uint64_t)) {
            values_ = reinterpret_cast<const Value *>(warp.wide(operand));
        } else if (operand.has32 && bits >= 32) {
            values_ = reinterpret_cast<const Value *>(warp.narrow(operand));
        } else {
            uint32_t sign = uint32_t{std::is_signed_v<Value>} << (bits - 1),
                     kept = ALL >> (32 - bits);
            for (unsigned lane = 0; lane < LANES; lane++)
                extended_[lane] =
                    ((static_cast<uint32_t>(warp.get(operand, lane)) & kept) ^ sign) - sign;
            values_ = reinterpret_cast<const Value *>(extended_);
        }
    }
    Input(const Input &) = delete;

    const Value *values() const {
        return values_;
    }

  private:
    const Value *values_;
    uint32_t extended_[LANES];
};

// "s16" has 16; a predicate takes a word.
inline unsigned bits_of(const std::string &type) {
    return type == "pred" ? 32 : static_cast<unsigned>(std::stoul(type.substr(1)));
}

// Idle lanes compute too, so that this is a vector loop: `compute` must never trap.
template <class Result, class Compute, class... Value>
void compute_lanes(Warp &warp, const Operand &to, Mask lanes, Compute compute,
                   const Value *...values) {
    Result results[LANES];
    for (unsigned lane = 0; lane < LANES; lane++)
        results[lane] = static_cast<Result>(compute(values[lane]...));
    if constexpr (sizeof(Result) == sizeof(uint64_t))
        blend(warp.wide(to), reinterpret_cast<uint64_t *>(results), lanes);
    else
        blend(warp.narrow(to), reinterpret_cast<uint32_t *>(results), lanes);
}

template <class Result, class... Value, class Compute, size_t... INDEX>
Action lanewise(unsigned bits, Compute compute, std::index_sequence<INDEX...>) {
    return [=](Warp &warp, Instruction &instruction, Mask lanes) {
        const Operand *operands = instruction.operands.data();
        compute_lanes<Result>(warp, operands[0], lanes, compute,
                              Input<Value>(warp, operands[1 + INDEX], bits).values()...);
    };
}

// Gives no action if the instruction has other operands than these.
template <class Result, class... Value, class Compute>
Action lanewise(const Instruction &instruction, Compute compute) {
    const Operand &to = instruction.operands[0];
    if (instruction.operands.size() != 1 + sizeof...(Value) ||
        !(sizeof(Result) == sizeof(uint64_t) ? to.has64 : to.has32))
        return {};
    return lanewise<Result, Value...>(std::min(bits_of(instruction.type()), 32u), compute,
                                      std::index_sequence_for<Value...>{});
}

// Calls `make` with a value of the C++ type that holds a PTX type. Its result is the action.
template <class Make> Action for_type(const std::string &type, Make make) {
    bool wide = bits_of(type) == 64;
    if (type[0] == 'f')
        return wide ? make(double{}) : make(float{});
    if (type[0] == 's')
        return wide ? make(int64_t{}) : make(int32_t{});
    return wide ? make(uint64_t{}) : make(uint32_t{});
}

} // namespace runner

#endif
