// A PTX kernel, parsed and ready to be run a warp at a time.
#ifndef DSES_TESTS_PTX_KERNEL_H
#define DSES_TESTS_PTX_KERNEL_H

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace runner {

constexpr unsigned LANES = 32;
using Mask = uint32_t; // a bit for each lane
constexpr Mask ALL = ~Mask{0};

// What hardware would leave undefined or refuse, or PTX that the runner does not know.
struct Fault : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// Where a value's lanes lie among a warp's 32-bit words. Registers of fewer bits, and predicates,
// take a word for each lane. Constants are registers too, and are held in both widths.
struct Operand {
    uint32_t at32 = 0, at64 = 0;
    bool has32 = false, has64 = false;
};

struct Warp;
struct Instruction;
using Action = std::function<void(Warp &, Instruction &, Mask)>;

enum class Flow { ON, BRANCH, EXIT, BLOCK_BARRIER, WARP_BARRIER };

struct Instruction {
    std::string opcode;
    std::vector<Operand> operands; // lists and addresses are flattened
    size_t results = 0;            // the operands before the first comma
    int64_t displacement = 0;      // of its address
    Operand guard;
    bool guarded = false, negated = false;
    Flow flow = Flow::ON;
    uint32_t target = 0; // of a branch
    Action action;       // after a barrier, for the lanes that met at it
    uint64_t issued = 0, lanes = 0, lines = 0;

    std::string name() const;                    // "ld" of "ld.global.u32"
    std::string type(size_t from_end = 0) const; // "u32"
    bool has(const std::string &modifier) const; // "global"
};

struct Parameter {
    uint32_t offset, bytes;
};

struct Kernel {
    std::string name;
    int target = 0; // 86 for sm_86
    std::vector<Instruction> code;
    std::vector<Parameter> parameters;
    std::vector<std::pair<Operand, uint64_t>> constants;
    std::map<std::string, Operand> specials; // such as %tid.x
    uint32_t words = 0, static_shared = 0, max_threads = 1024;
    int64_t max_dynamic_shared = -1; // once opted in to
    long launches = 0, fewest_blocks = 0;
    uint64_t longest_launch = 0;
};

// Takes any number of modules, one after another, and leaves out those too new for `capability`.
std::vector<Kernel> parse_ptx(const std::string &text, int capability);

// Each sets the action of an instruction of its kind, and returns false for any other.
bool decode_arithmetic(Instruction &instruction);
bool decode_access(Instruction &instruction);
bool decode_collective(Instruction &instruction);

} // namespace runner

#endif
