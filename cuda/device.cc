#include "device.h"

#include <dlfcn.h>

namespace dses_cuda {

void refuse(const char *format, ...) {
    failure cause = {DSES_ERROR_ENGINE, "engine cuda: "};
    size_t used = strlen(cause.message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message + used, sizeof cause.message - used, format, arguments);
    va_end(arguments);
    throw failure{cause};
}

void check(cudaError_t error, const char *what) {
    if (error == cudaSuccess)
        return;
    cudaGetLastError(); // or CUB would take it for its own
    refuse("%s failed: %s (runtime error %d)", what, cudaGetErrorString(error),
           static_cast<int>(error));
}

namespace {

// The driver is loaded on first use, so that the library links and runs without one.
void *driver_symbol(const char *name) {
    static void *const library = dlopen("libcuda.so.1", RTLD_NOW);
    if (!library)
        refuse("no usable GPU: no NVIDIA driver is installed");
    void *symbol = dlsym(library, name);
    if (!symbol)
        refuse("no usable GPU: the driver lacks %s", name);
    return symbol;
}

// cuda.h maps some names to versions, as cuCtxPushCurrent to cuCtxPushCurrent_v2.
#define QUOTED(name) #name
#define FROM_DRIVER(name) reinterpret_cast<decltype(&(name))>(driver_symbol(QUOTED(name)))

struct Driver {
    decltype(&cuInit) init = FROM_DRIVER(cuInit);
    decltype(&cuGetErrorString) describe = FROM_DRIVER(cuGetErrorString);
    decltype(&cuDeviceGet) device = FROM_DRIVER(cuDeviceGet);
    decltype(&cuDevicePrimaryCtxRetain) retain = FROM_DRIVER(cuDevicePrimaryCtxRetain);
    decltype(&cuDevicePrimaryCtxRelease) release = FROM_DRIVER(cuDevicePrimaryCtxRelease);
    decltype(&cuCtxPushCurrent) push = FROM_DRIVER(cuCtxPushCurrent);
    decltype(&cuCtxPopCurrent) pop = FROM_DRIVER(cuCtxPopCurrent);
};

const Driver &driver() {
    static const Driver functions;
    return functions;
}

void check(CUresult result, const char *what) {
    if (result == CUDA_SUCCESS)
        return;
    const char *text = nullptr;
    driver().describe(result, &text);
    refuse("%s failed: %s (driver error %d)", what, text ? text : "an unknown error",
           static_cast<int>(result));
}

} // namespace

static int attribute(cudaDeviceAttr name, int ordinal) {
    int value = 0;
    check(cudaDeviceGetAttribute(&value, name, ordinal), "cudaDeviceGetAttribute");
    return value;
}

Device::Device(int ordinal) {
    int count = 0;
    check(driver().init(0), "no usable GPU: cuInit");
    check(cudaGetDeviceCount(&count), "no usable GPU: cudaGetDeviceCount");
    if (ordinal >= count)
        refuse("there is no device %d; this machine has %d", ordinal, count);
    multiprocessors = static_cast<unsigned>(attribute(cudaDevAttrMultiProcessorCount, ordinal));
    shared_bytes = static_cast<size_t>(attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin, ordinal));
    major_ = attribute(cudaDevAttrComputeCapabilityMajor, ordinal);
    minor_ = attribute(cudaDevAttrComputeCapabilityMinor, ordinal);
    check(driver().device(&handle_, ordinal), "cuDeviceGet");
    check(driver().retain(&context_, handle_), "cuDevicePrimaryCtxRetain");
}

Device::~Device() {
    driver().release(handle_);
}

void Device::enter() const {
    check(driver().push(context_), "cuCtxPushCurrent");
}

void Device::leave() const {
    CUcontext left = nullptr;
    check(driver().pop(&left), "cuCtxPopCurrent");
}

void Device::expect_code(const void *kernel) const {
    cudaFuncAttributes attributes;
    cudaError_t error = cudaFuncGetAttributes(&attributes, kernel);
    bool absent =
        error == cudaErrorNoKernelImageForDevice || error == cudaErrorInvalidDeviceFunction;
    bool uncompiled = error == cudaErrorUnsupportedPtxVersion ||
                      error == cudaErrorJitCompilerNotFound ||
                      error == cudaErrorJitCompilationDisabled;
    if (absent || uncompiled) {
        cudaGetLastError();
        refuse("this build has no machine code for compute capability %d.%d, and %s build dses "
               "with -Dgpu_archs=%d%d",
               major_, minor_,
               absent ? "no PTX that old; with an nvcc that knows it,"
                      : "the driver cannot compile its PTX; update the driver, or",
               major_, minor_);
    }
    check(error, "loading the kernels");
}

} // namespace dses_cuda
