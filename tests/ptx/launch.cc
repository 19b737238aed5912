// Finds the PTX behind the host functions that nvcc registers, and launches it.
#include <cstring>
#include <filesystem>
#include <fstream>
#include <list>
#include <sstream>

#include "machine.h"
#include "warp.h"

namespace runner {

constexpr int64_t PLAIN_SHARED_LIMIT = 48 << 10; // without opting in

static std::map<const void *, std::string> &kernel_names() {
    static std::map<const void *, std::string> names;
    return names;
}

static void add_kernels(const std::string &text, std::list<Kernel> &to) {
    for (Kernel &kernel : parse_ptx(text, ptx.capability))
        to.push_back(std::move(kernel));
}

// For the capability at first use.
static std::list<Kernel> &kernels() {
    static std::list<Kernel> all;
    if (!all.empty())
        return all;
    for (const auto &file : std::filesystem::directory_iterator(PTX_FOLDER)) {
        std::stringstream text;
        if (file.path().extension() == ".ptx" && text << std::ifstream(file.path()).rdbuf())
            add_kernels(text.str(), all);
    }
    return all;
}

static Kernel &kernel_of(const void *function) {
    need_context();
    const std::string &name = kernel_names().at(function);
    Kernel *newest = nullptr;
    for (Kernel &kernel : kernels())
        if (kernel.name == name && kernel.target <= ptx.capability &&
            (!newest || kernel.target > newest->target))
            newest = &kernel;
    if (!newest || ptx.old_driver)
        throw newest ? cudaErrorUnsupportedPtxVersion : cudaErrorNoKernelImageForDevice;
    return *newest;
}

static void check_launch(const Kernel &kernel, const cudaLaunchConfig_t &how) {
    int64_t allowed = kernel.max_dynamic_shared < 0 ? PLAIN_SHARED_LIMIT - kernel.static_shared
                                                    : kernel.max_dynamic_shared;
    if (static_cast<int64_t>(how.dynamicSmemBytes) > allowed)
        throw Fault("too much shared memory for " + kernel.name);
    if (!how.gridDim.x || !how.blockDim.x || how.blockDim.x > kernel.max_threads)
        throw Fault("an empty launch, or too many threads, for " + kernel.name);
    if (how.gridDim.z * how.blockDim.y * how.blockDim.z != 1)
        throw Fault("the runner has flat grids and linear blocks only");
}

static void launch(const void *function, const cudaLaunchConfig_t &how, void **arguments) {
    Kernel &kernel = kernel_of(function);
    check_launch(kernel, how);
    Grid grid = {&kernel, how.gridDim.x, how.gridDim.y, how.blockDim.x,
                 kernel.static_shared + static_cast<uint32_t>(how.dynamicSmemBytes)};
    for (const Parameter &parameter : kernel.parameters) {
        grid.parameters.resize(parameter.offset + parameter.bytes);
        memcpy(&grid.parameters[parameter.offset], *arguments++, parameter.bytes);
    }
    enqueue(how.stream, [grid]() mutable {
        try {
            run_grid(grid);
        } catch (const Fault &fault) {
            throw Fault(fault.what() + (", in " + grid.kernel->name));
        }
    });
}

static thread_local cudaLaunchConfig_t pushed; // by <<< >>>

} // namespace runner

using namespace runner;

extern "C" {

const void *ptx_add_kernel(const char *text, const char *kernel) {
    add_kernels(text, kernels());
    kernel_names()[&kernels().back()] = kernel;
    return &kernels().back();
}

ptx_counts ptx_count(const char *kernel, const char *opcode) {
    ptx_counts counts = {};
    for (const Kernel &each : kernels()) {
        if (!each.launches || each.name.find(kernel) == std::string::npos)
            continue;
        counts.fewest_blocks = counts.launches ? std::min(counts.fewest_blocks, each.fewest_blocks)
                                               : each.fewest_blocks;
        counts.launches += each.launches;
        counts.longest_launch =
            std::max(counts.longest_launch, static_cast<double>(each.longest_launch));
        for (const Instruction &instruction : each.code) {
            bool counted = instruction.opcode.rfind(opcode, 0) == 0;
            counts.issued += static_cast<double>(counted * instruction.issued);
            counts.lanes += static_cast<double>(counted * instruction.lanes);
            counts.lines += static_cast<double>(counted * instruction.lines);
        }
    }
    return counts;
}

void ptx_reset_counts(void) {
    ptx.synchronisations = 0;
    ptx.longest_wait = 0;
    for (Kernel &kernel : kernels()) {
        kernel.launches = 0;
        kernel.longest_launch = 0;
        for (Instruction &instruction : kernel.code)
            instruction.issued = instruction.lanes = instruction.lines = 0;
    }
}

cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args,
                             size_t sharedMem, cudaStream_t stream) {
    return runtime_call(__func__, [&] {
        launch(func, {gridDim, blockDim, sharedMem, stream}, args);
    });
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t *config, const void *func, void **args) {
    return runtime_call(__func__, [&] { launch(func, *config, args); });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attr, const void *func) {
    return runtime_call(__func__, [&] {
        const Kernel &kernel = kernel_of(func);
        *attr = {};
        attr->sharedSizeBytes = kernel.static_shared;
        attr->ptxVersion = kernel.target;
        attr->binaryVersion = ptx.capability;
    });
}

cudaError_t cudaFuncSetAttribute(const void *func, cudaFuncAttribute attr, int value) {
    return runtime_call(__func__, [&] {
        Kernel &kernel = kernel_of(func);
        if (attr != cudaFuncAttributeMaxDynamicSharedMemorySize ||
            value + static_cast<int>(kernel.static_shared) > shared_limit())
            throw Fault("too much shared memory for " + kernel.name);
        kernel.max_dynamic_shared = value;
    });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int *numBlocks, const void *,
                                                                   int, size_t, unsigned) {
    return runtime_call(__func__, [&] { *numBlocks = 2; }); // CUB only sizes a grid by it
}

// What nvcc's host code calls.
// NOLINTBEGIN(bugprone-reserved-identifier)
void **__cudaRegisterFatBinary(void *binary) {
    return static_cast<void **>(binary);
}

void __cudaRegisterFunction(void **, const char *function, char *, const char *name) {
    kernel_names()[function] = name;
}

void __cudaRegisterFatBinaryEnd() {}
void __cudaUnregisterFatBinary() {}
void __cudaRegisterVar() {}
void __cudaInitModule() {}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, cudaStream_t stream) {
    pushed = {grid, block, shared, stream};
    return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3 *grid, dim3 *block, size_t *shared,
                                       cudaStream_t *stream) {
    *grid = pushed.gridDim;
    *block = pushed.blockDim;
    *shared = pushed.dynamicSmemBytes;
    *stream = pushed.stream;
    return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void **kernel, const void *function) {
    *kernel = function;
    return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void *kernel, dim3 grid, dim3 block, void **arguments,
                               size_t shared, cudaStream_t stream) {
    return cudaLaunchKernel(kernel, grid, block, arguments, shared, stream);
}
// NOLINTEND(bugprone-reserved-identifier)
}
