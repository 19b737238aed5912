// The instructions that only read and write a lane's own registers.
#include <cmath>
#include <limits>

#include "lanewise.h"

namespace runner {

// Those that are the same with a sign and without.
template <class T> static Action wrapping(const Instruction &i, const std::string &name) {
    if (name == "mov" || (name == "cvta" && i.has("global")))
        return lanewise<T, T>(i, [](T a) { return a; });
    if (name == "selp")
        return lanewise<T, T, T, uint32_t>(i, [](T a, T b, uint32_t p) { return p ? a : b; });
    if (i.type()[0] == 'f')
        return {};
    if (name == "add")
        return lanewise<T, T, T>(i, std::plus<>());
    if (name == "sub")
        return lanewise<T, T, T>(i, std::minus<>());
    if (name == "neg")
        return lanewise<T, T>(i, std::negate<>());
    if (name == "mul" && i.has("lo"))
        return lanewise<T, T, T>(i, std::multiplies<>());
    if (name == "mad" && i.has("lo"))
        return lanewise<T, T, T, T>(i, [](T a, T b, T c) { return a * b + c; });
    if (name == "and")
        return lanewise<T, T, T>(i, std::bit_and<>());
    if (name == "or")
        return lanewise<T, T, T>(i, std::bit_or<>());
    if (name == "xor")
        return lanewise<T, T, T>(i, std::bit_xor<>());
    if (name == "not")
        return lanewise<T, T>(i,
                              [all = i.type() == "pred" ? T{1} : ~T{0}](T a) { return a ^ all; });
    return {};
}

template <class T> static T shifted_left(T a, uint32_t by) {
    return by < 8 * sizeof(T) ? a << by : 0;
}

template <class T> static T bit_run(uint32_t first, uint32_t length) {
    return shifted_left(~shifted_left(~T{0}, length), first);
}

template <class T> static T reversed(T a) {
    T result = 0;
    for (size_t bit = 0; bit < 8 * sizeof(T); bit++)
        result = result << 1 | (a >> bit & 1);
    return result;
}

// Each nibble picks a byte of b:a, or with its top bit that byte's sign.
static uint32_t permuted(uint32_t a, uint32_t b, uint32_t nibbles) {
    uint32_t result = 0;
    for (unsigned place = 0; place < 32; place += 8, nibbles >>= 4) {
        uint32_t byte = (nibbles & 4 ? b : a) >> 8 * (nibbles & 3) & 0xff;
        result |= (nibbles & 8 ? (byte >> 7) * 0xff : byte) << place;
    }
    return result;
}

template <class T> static Action on_bits(const Instruction &i, const std::string &name) {
    using N = uint32_t;
    if (name == "shl")
        return lanewise<T, T, N>(i, [](T a, N by) { return shifted_left(a, by); });
    if (name == "popc")
        return lanewise<N, T>(i, [](T a) { return __builtin_popcountll(a); });
    if (name == "clz")
        return lanewise<N, T>(i,
                              [](T a) { return 8 * sizeof a - (a ? 64 - __builtin_clzll(a) : 0); });
    if (name == "brev")
        return lanewise<T, T>(i, reversed<T>);
    if (i.opcode == "bmsk.clamp.b32")
        return lanewise<N, N, N>(i, bit_run<N>);
    if (i.opcode == "prmt.b32")
        return lanewise<N, N, N, N>(i, permuted);
    if (name == "bfi")
        return lanewise<T, T, T, N, N>(i, [](T field, T base, N first, N length) {
            T run = bit_run<T>(first & 0xff, length & 0xff);
            return (base & ~run) | (shifted_left(field, first & 0xff) & run);
        });
    return {};
}

template <class T> static Action on_integers(const Instruction &i, const std::string &name) {
    using Wide = std::conditional_t<std::is_signed_v<T>, __int128, unsigned __int128>;
    unsigned bits = bits_of(i.type());
    if (name == "shr")
        return lanewise<T, T, uint32_t>(i, [](T a, uint32_t by) {
            return by < 8 * sizeof a ? a >> by : a >> (8 * sizeof a - 1) >> 1;
        });
    if (name == "mul" && i.has("hi"))
        return lanewise<T, T, T>(i, [bits](T a, T b) { return Wide{a} * b >> bits; });
    if (name == "mul" && i.has("wide") && bits == 16)
        return lanewise<T, T, T>(i, [](T a, T b) { return Wide{a} * b; });
    if (name == "mul" && i.has("wide"))
        return lanewise<uint64_t, T, T>(i, [](T a, T b) { return Wide{a} * b; });
    if (name == "div")
        return lanewise<T, T, T>(i, [](T a, T b) { return b ? Wide{a} / b : ~Wide{0}; });
    if (name == "rem")
        return lanewise<T, T, T>(i, [](T a, T b) { return b ? Wide{a} % b : ~Wide{0}; });
    if (name == "min")
        return lanewise<T, T, T>(i, [](T a, T b) { return std::min(a, b); });
    if (name == "max")
        return lanewise<T, T, T>(i, [](T a, T b) { return std::max(a, b); });
    if (name == "abs")
        return lanewise<T, T>(i, [](T a) { return a > 0 ? Wide{a} : -Wide{a}; });
    return {};
}

// An approximation is given exactly; only powf() has one, and losses have a tolerance.
template <class T> static Action on_floats(const Instruction &i, const std::string &name) {
    if (i.has("rz") || i.has("rm") || i.has("rp") || (i.has("ftz") && !i.has("approx")))
        return {};
    if (name == "add")
        return lanewise<T, T, T>(i, std::plus<>());
    if (name == "sub")
        return lanewise<T, T, T>(i, std::minus<>());
    if (name == "mul")
        return lanewise<T, T, T>(i, std::multiplies<>());
    if (name == "div")
        return lanewise<T, T, T>(i, std::divides<>());
    if (name == "neg")
        return lanewise<T, T>(i, std::negate<>());
    if (name == "fma")
        return lanewise<T, T, T, T>(i, [](T a, T b, T c) { return std::fma(a, b, c); });
    if (name == "abs")
        return lanewise<T, T>(i, [](T a) { return std::abs(a); });
    if (name == "sqrt")
        return lanewise<T, T>(i, [](T a) { return std::sqrt(a); });
    if (name == "rcp")
        return lanewise<T, T>(i, [](T a) { return 1 / a; });
    if (name == "min")
        return lanewise<T, T, T>(i, [](T a, T b) { return a < b || std::isnan(b) ? a : b; });
    if (name == "max")
        return lanewise<T, T, T>(i, [](T a, T b) { return a > b || std::isnan(b) ? a : b; });
    return {};
}

template <class T> static Action comparison(const Instruction &i) {
    enum { LT = 1, EQ = 2, GT = 4, UNORDERED = 8 };
    static const std::map<std::string, int> RELATIONS = {
        {"lt", LT}, {"le", LT | EQ},       {"eq", EQ},        {"ne", LT | GT}, {"ge", GT | EQ},
        {"gt", GT}, {"num", LT | EQ | GT}, {"nan", UNORDERED}};
    std::string relation = i.type(1);
    bool or_unordered = relation.back() == 'u';
    auto found = RELATIONS.find(relation.substr(0, relation.size() - or_unordered));
    if (found == RELATIONS.end())
        return {};
    int accepted = found->second | (or_unordered ? UNORDERED : 0);
    return lanewise<uint32_t, T, T>(i, [accepted](T a, T b) {
        int outcome = (a < b) * LT | (a == b) * EQ | (a > b) * GT;
        return ((outcome ? outcome : UNORDERED) & accepted) != 0;
    });
}

// From floats to integers it saturates, and NaN becomes 0.
template <class To, class From> static To converted(From value) {
    if constexpr (std::is_floating_point_v<From> && std::is_integral_v<To>) {
        constexpr To LOW = std::numeric_limits<To>::min(), HIGH = std::numeric_limits<To>::max();
        bool within = value > static_cast<From>(LOW) && value < static_cast<From>(HIGH);
        return within ? static_cast<To>(value) : value > 0 ? HIGH : value < 0 ? LOW : 0;
    }
    return static_cast<To>(value);
}

template <class To, class From> static Action conversion(const Instruction &i) {
    if constexpr (std::is_floating_point_v<From>) {
        if (i.has("rmi"))
            return lanewise<To, From>(i, [](From a) { return converted<To>(std::floor(a)); });
        if (i.has("rpi"))
            return lanewise<To, From>(i, [](From a) { return converted<To>(std::ceil(a)); });
        if (i.has("rzi"))
            return lanewise<To, From>(i, [](From a) { return converted<To>(std::trunc(a)); });
        if (i.has("rni"))
            return lanewise<To, From>(i, [](From a) { return converted<To>(std::rint(a)); });
    }
    if (i.has("rz") || i.has("rm") || i.has("rp"))
        return {};
    return lanewise<To, From>(i, [](From a) { return converted<To>(a); });
}

// A move between a register and a list of its equal parts.
static Action repacking(const Instruction &i) {
    size_t parts = i.operands.size() - 1, bits = bits_of(i.type()) / parts;
    uint64_t part_mask = (uint64_t{1} << bits) - 1;
    return [=](Warp &warp, Instruction &move, Mask lanes) {
        for_lanes(lanes, [&](unsigned lane) {
            uint64_t whole = move.results == 1 ? 0 : warp.get(move.operands[parts], lane);
            for (size_t part = 0; part < parts; part++) {
                if (move.results == 1)
                    whole |= (warp.get(move.operands[1 + part], lane) & part_mask) << part * bits;
                else
                    warp.set(move.operands[part], lane, whole >> part * bits & part_mask);
            }
            if (move.results == 1)
                warp.set(move.operands[0], lane, whole);
        });
    };
}

template <class T> static Action typed_action(const Instruction &i, const std::string &name) {
    using Bits = std::conditional_t<sizeof(T) == sizeof(uint64_t), uint64_t, uint32_t>;
    if (name == "setp")
        return comparison<T>(i);
    if (name == "cvt")
        return for_type(i.type(1), [&](auto to) { return conversion<decltype(to), T>(i); });
    if (Action action = wrapping<Bits>(i, name))
        return action;
    if (Action action = on_bits<Bits>(i, name))
        return action;
    if constexpr (std::is_integral_v<T>)
        return on_integers<T>(i, name);
    else
        return on_floats<T>(i, name);
}

bool decode_arithmetic(Instruction &i) {
    std::string type = i.type(), name = i.name();
    bool typed = type == "pred" || (type.size() > 1 && isdigit(type[1]) && type != "f16");
    if (!typed || i.has("sat") || i.has("cc"))
        return false;
    i.action =
        name == "mov" && i.operands.size() > 2
            ? repacking(i)
            : for_type(type, [&](auto value) { return typed_action<decltype(value)>(i, name); });
    return i.action != nullptr;
}

} // namespace runner
