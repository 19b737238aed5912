// Reads PTX as nvcc writes it. See NVIDIA's "Parallel Thread Execution ISA".
#include <algorithm>
#include <cstring>

#include "kernel.h"

namespace runner {

std::string Instruction::name() const {
    return opcode.substr(0, opcode.find('.'));
}

std::string Instruction::type(size_t from_end) const {
    std::string rest = opcode;
    for (; from_end; from_end--)
        rest.erase(rest.rfind('.'));
    return rest.substr(rest.rfind('.') + 1);
}

bool Instruction::has(const std::string &modifier) const {
    return (opcode + ".").find("." + modifier + ".") != std::string::npos;
}

namespace {

// Words, and single marks of punctuation.
class Tokens {
  public:
    explicit Tokens(const std::string &text) : at_(text.c_str()) {
        take();
    }

    const std::string &next() const {
        return next_;
    }

    std::string take() {
        for (at_ += strspn(at_, " \t\r\n"); strncmp(at_, "//", 2) == 0;
             at_ += strspn(at_, " \t\r\n"))
            at_ += strcspn(at_, "\n");
        size_t length = std::max<size_t>(strcspn(at_, " \t\r\n,;:{}[]()<>|+!@="), *at_ != 0);
        std::string taken = std::move(next_);
        next_.assign(at_, length);
        at_ += length;
        return taken;
    }

    bool skip(const char *token) {
        return next_ == token && !take().empty();
    }

    void skip_past(const char *token) {
        while (!next_.empty() && take() != token) {
        }
    }

    uint32_t number() {
        return static_cast<uint32_t>(std::stoul(take()));
    }

  private:
    const char *at_;
    std::string next_;
};

struct Variable {
    std::string name;
    uint32_t bytes = 0, alignment = 0; // no bytes for dynamic shared memory
};

// From after ".param" or ".shared".
Variable take_variable(Tokens &tokens) {
    Variable variable;
    uint32_t alignment = tokens.skip(".align") ? tokens.number() : 0;
    variable.bytes = static_cast<uint32_t>(std::stoul(tokens.take().substr(2))) / 8;
    variable.alignment = alignment ? alignment : variable.bytes;
    while (tokens.next()[0] == '.') // what a pointer points to
        if (tokens.take() == ".align")
            tokens.take();
    variable.name = tokens.take();
    if (tokens.skip("[")) {
        variable.bytes *= tokens.next() == "]" ? 0 : tokens.number();
        tokens.skip("]");
    }
    return variable;
}

uint32_t aligned(uint32_t offset, uint32_t alignment) {
    return (offset + alignment - 1) / alignment * alignment;
}

uint64_t literal(const std::string &text) {
    bool floating = text.size() > 2 && text[0] == '0' && strchr("fFdD", text[1]);
    return floating ? std::stoull(text.substr(2), nullptr, 16) : std::stoull(text, nullptr, 0);
}

class KernelParser {
  public:
    KernelParser(Tokens &tokens, std::map<std::string, Variable> shared)
        : tokens_(tokens), shared_(std::move(shared)) {}

    // From after ".entry".
    Kernel parse() {
        kernel_.name = tokens_.take();
        parameters();
        while (!tokens_.skip("{"))
            if (tokens_.take() == ".maxntid")
                kernel_.max_threads = tokens_.number();
        for (scopes_.emplace_back(); scopes_.size() > 1;)
            statement();
        for (const auto &[index, label] : branches_)
            kernel_.code[index].target = labels_.at(label);
        kernel_.static_shared = aligned(kernel_.static_shared, 16);
        for (size_t index : dynamic_shared_)
            kernel_.constants[index].second = kernel_.static_shared;
        return std::move(kernel_);
    }

  private:
    Operand allocate(bool narrow, bool wide) {
        Operand operand = {kernel_.words, kernel_.words + narrow * LANES, narrow, wide};
        kernel_.words = operand.at64 + wide * 2 * LANES;
        return operand;
    }

    Operand constant(uint64_t value) {
        return kernel_.constants.emplace_back(allocate(true, true), value).first;
    }

    void parameters() {
        uint32_t offset = 0;
        for (tokens_.skip("("); tokens_.skip(".param"); tokens_.skip(",")) {
            Variable variable = take_variable(tokens_);
            offset = aligned(offset, variable.alignment);
            kernel_.parameters.push_back({offset, variable.bytes});
            scopes_[0][variable.name] = constant(offset);
            offset += variable.bytes;
        }
    }

    // Either names, or a stem and a count, as in %r<20>.
    void registers() {
        bool wide = tokens_.take().find("64") != std::string::npos;
        do {
            std::string stem = tokens_.take();
            bool numbered = tokens_.skip("<");
            for (uint32_t i = 0, count = numbered ? tokens_.number() : 1; i < count; i++)
                scopes_.back()[numbered ? stem + std::to_string(i) : stem] = allocate(!wide, wide);
            tokens_.skip(">");
        } while (tokens_.take() == ",");
    }

    // A kernel only has room for the shared variables that it uses.
    Operand place_shared(const Variable &variable) {
        uint32_t offset = aligned(kernel_.static_shared, variable.alignment);
        if (variable.bytes)
            kernel_.static_shared = offset + variable.bytes;
        else
            dynamic_shared_.push_back(kernel_.constants.size());
        return constant(offset);
    }

    Operand operand(const std::string &name) {
        for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope)
            if (auto found = scope->find(name); found != scope->end())
                return found->second;
        Operand &made = scopes_[0][name];
        if (shared_.count(name))
            return made = place_shared(shared_[name]);
        if (name == "_")
            return made = allocate(true, true);
        if (name[0] == '%')
            return made = kernel_.specials[name] = allocate(true, false);
        return made = constant(name == "WARP_SZ" ? LANES : literal(name));
    }

    void operands(Instruction &instruction) {
        int depth = 0;
        for (std::string token; (token = tokens_.take()) != ";";) {
            depth += (token == "{") - (token == "}");
            if (token == "," && !depth && !instruction.results)
                instruction.results = instruction.operands.size();
            else if (token == "+")
                instruction.displacement = std::stoll(tokens_.take());
            else if (token.find_first_of("{}[]|,") == std::string::npos)
                instruction.operands.push_back(operand(token));
        }
    }

    void instruction(const std::string &first) {
        Instruction &made = kernel_.code.emplace_back();
        made.guarded = first == "@";
        made.negated = made.guarded && tokens_.skip("!");
        made.guard = made.guarded ? operand(tokens_.take()) : Operand{};
        made.opcode = made.guarded ? tokens_.take() : first;
        if (made.name() == "bra") {
            made.flow = Flow::BRANCH;
            branches_[kernel_.code.size() - 1] = tokens_.take();
        }
        operands(made);
        if (made.name() == "ret" || made.name() == "exit")
            made.flow = Flow::EXIT;
        if (made.flow == Flow::ON && !decode_arithmetic(made) && !decode_access(made) &&
            !decode_collective(made))
            throw Fault("the runner does not know " + made.opcode + ", in " + kernel_.name);
    }

    void statement() {
        std::string first = tokens_.take();
        if (first == "{") {
            scopes_.emplace_back();
        } else if (first == "}") {
            scopes_.pop_back();
        } else if (first == ".reg") {
            registers();
        } else if (first == ".shared") {
            Variable variable = take_variable(tokens_);
            shared_[variable.name] = variable;
        } else if (first == ".pragma") {
            tokens_.skip_past(";");
        } else if (tokens_.skip(":")) {
            labels_[first] = static_cast<uint32_t>(kernel_.code.size());
        } else if (first != ";") {
            instruction(first);
        }
    }

    Tokens &tokens_;
    Kernel kernel_;
    std::map<std::string, Variable> shared_;
    std::vector<std::map<std::string, Operand>> scopes_{1}; // the first holds constants
    std::map<std::string, uint32_t> labels_;
    std::map<size_t, std::string> branches_;
    std::vector<size_t> dynamic_shared_; // the constants that point to it
};

} // namespace

std::vector<Kernel> parse_ptx(const std::string &text, int capability) {
    std::vector<Kernel> kernels;
    std::map<std::string, Variable> shared;
    int target = 0;
    for (Tokens tokens(text); !tokens.next().empty();) {
        std::string token = tokens.take();
        if (token == ".target") {
            target = std::stoi(tokens.take().substr(strlen("sm_")));
        } else if (token == ".shared") {
            Variable variable = take_variable(tokens);
            shared[variable.name] = variable;
        } else if (token == ".entry" && target <= capability) {
            kernels.push_back(KernelParser(tokens, shared).parse());
            kernels.back().target = target;
        }
    }
    return kernels;
}

} // namespace runner
