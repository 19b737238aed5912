// The machine's devices, their contexts, and the failure of calls.
#include "machine.h"

#include <cstdlib>
#include <cstring>
#include <utility>

#include <cuda.h>

static int setting(const char *variable, int otherwise) {
    const char *text = getenv(variable);
    return text ? atoi(text) : otherwise;
}

// One multiprocessor makes small cases take several launches.
ptx_machine ptx = {setting("DSES_PTX_CAPABILITY", 86), setting("DSES_PTX_RACES", 0) != 0, 2, 1};

namespace runner {

static thread_local cudaError_t last_error = cudaSuccess;
static thread_local std::vector<int> context_stack; // of devices

bool call_fails(const char *name) {
    ptx.calls++;
    if (ptx.calls == ptx.failing_call)
        ptx.failed = name;
    return ptx.calls == ptx.failing_call ||
           (ptx.stays_failed && ptx.failing_call && ptx.calls > ptx.failing_call);
}

cudaError_t runtime_call(const char *name, const std::function<void()> &work) {
    try {
        if (call_fails(name))
            return last_error = cudaErrorUnknown;
        work();
        return cudaSuccess;
    } catch (const cudaError_t &error) {
        return last_error = error;
    } catch (const Fault &fault) {
        snprintf(ptx.last_fault, sizeof ptx.last_fault, "%s: %s", name, fault.what());
        if (ptx.expect_fault)
            return last_error = cudaErrorLaunchFailure;
        fprintf(stderr, "GPU fault in %s\n", ptx.last_fault);
        _Exit(EXIT_FAILURE);
    }
}

static void push_context(int device) {
    ptx.contexts |= 1u << device;
    context_stack.push_back(device);
}

int need_context() {
    if (context_stack.empty())
        push_context(0);
    return context_stack.back();
}

// From the CUDA programming guide's table of compute capabilities.
int shared_limit() {
    int known = ptx.capability;
    return 1024 * (known < 80                   ? 64
                   : known == 80 || known == 87 ? 163
                   : known < 90 || known >= 120 ? 99
                                                : 227);
}

static int attribute_value(cudaDeviceAttr attribute) {
    switch (attribute) {
    case cudaDevAttrMultiProcessorCount:
        return ptx.multiprocessors;
    case cudaDevAttrMaxSharedMemoryPerBlockOptin:
        return shared_limit();
    case cudaDevAttrComputeCapabilityMajor:
        return ptx.capability / 10;
    case cudaDevAttrComputeCapabilityMinor:
        return ptx.capability % 10;
    case cudaDevAttrMaxGridDimX:
        return INT32_MAX;
    default:
        throw Fault("the runner does not know attribute " + std::to_string(attribute));
    }
}

// The primary contexts are the addresses of these.
static char primary_contexts[32];

static CUresult driver_call(const char *name, const std::function<void()> &work) {
    if (call_fails(name))
        return CUDA_ERROR_UNKNOWN;
    work();
    return CUDA_SUCCESS;
}

static CUresult init(unsigned) {
    return ptx.devices ? driver_call("cuInit", [] {}) : CUDA_ERROR_NO_DEVICE;
}

static CUresult describe(CUresult result, const char **text) {
    *text =
        result == CUDA_ERROR_NO_DEVICE ? "no CUDA-capable device is detected" : "injected failure";
    return CUDA_SUCCESS;
}

static CUresult get_device(CUdevice *device, int ordinal) {
    return driver_call("cuDeviceGet", [&] { *device = ordinal; });
}

static CUresult retain(CUcontext *context, CUdevice device) {
    return driver_call("cuDevicePrimaryCtxRetain", [&] {
        *context = reinterpret_cast<CUcontext>(&primary_contexts[device]);
        ptx.contexts |= 1u << device;
        ptx.live_objects++;
    });
}

static CUresult release(CUdevice) {
    return driver_call("cuDevicePrimaryCtxRelease", [] { ptx.live_objects--; });
}

static CUresult push(CUcontext context) {
    return driver_call("cuCtxPushCurrent", [&] {
        push_context(static_cast<int>(reinterpret_cast<char *>(context) - primary_contexts));
    });
}

// It pops even if it then fails, since nothing could mend that.
static CUresult pop(CUcontext *) {
    context_stack.pop_back();
    return driver_call("cuCtxPopCurrent", [] {});
}

} // namespace runner

using namespace runner;

extern "C" {

int ptx_current_device(void) {
    return context_stack.empty() ? -1 : context_stack.back();
}

// The tests are linked so that these two stand in for the loader, which is asked for the driver.
// NOLINTBEGIN(bugprone-reserved-identifier)
void *__wrap_dlopen(const char *file, int) {
    return file && strcmp(file, "libcuda.so.1") == 0 ? primary_contexts : nullptr;
}

void *__wrap_dlsym(void *, const char *name) {
    static const std::map<std::string, void *> symbols = {
        {"cuInit", reinterpret_cast<void *>(init)},
        {"cuGetErrorString", reinterpret_cast<void *>(describe)},
        {"cuDeviceGet", reinterpret_cast<void *>(get_device)},
        {"cuDevicePrimaryCtxRetain", reinterpret_cast<void *>(retain)},
        {"cuDevicePrimaryCtxRelease_v2", reinterpret_cast<void *>(runner::release)},
        {"cuCtxPushCurrent_v2", reinterpret_cast<void *>(push)},
        {"cuCtxPopCurrent_v2", reinterpret_cast<void *>(pop)}};
    return symbols.count(name) ? symbols.at(name) : nullptr;
}
// NOLINTEND(bugprone-reserved-identifier)

cudaError_t cudaGetDeviceCount(int *count) {
    return runtime_call(__func__, [&] { *count = ptx.devices; });
}

cudaError_t cudaGetDevice(int *device) {
    return runtime_call(__func__, [&] { *device = std::max(ptx_current_device(), 0); });
}

cudaError_t cudaSetDevice(int device) {
    return runtime_call(__func__, [&] {
        if (!context_stack.empty())
            context_stack.pop_back();
        push_context(device);
    });
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attr, int) {
    return runtime_call(__func__, [&] { *value = attribute_value(attr); });
}

cudaError_t cudaPeekAtLastError(void) {
    return last_error;
}

cudaError_t cudaGetLastError(void) {
    return std::exchange(last_error, cudaSuccess);
}

const char *cudaGetErrorString(cudaError_t error) {
    static char text[32];
    snprintf(text, sizeof text, "error %d", error);
    return error == cudaErrorUnknown ? "injected failure" : text;
}
}
