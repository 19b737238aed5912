// CUDA does not say when a copy reads or writes pageable memory, so every copy goes through pinned
// memory that stays untouched until the stream has been waited for.
#include "queue.h"

#include <algorithm>

namespace dses_cuda {

constexpr size_t STAGING_BYTES = size_t{4} << 20; // all the vote of 100,000 x 100,000 points

void Queue::open() {
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "cudaStreamCreateWithFlags");
    void *memory = nullptr;
    check(cudaMallocHost(&memory, STAGING_BYTES), "cudaMallocHost");
    staging_ = static_cast<char *>(memory);
}

void Queue::close() {
    if (!stream_)
        return;
    cudaStreamSynchronize(stream_);
    for (void *memory : allocations_)
        cudaFree(memory);
    cudaFreeHost(staging_);
    cudaStreamDestroy(stream_);
    cudaGetLastError();
}

void Queue::wait() {
    check(cudaStreamSynchronize(stream_), "cudaStreamSynchronize");
    staged_ = 0;
    queued_work_ = 0;
}

void Queue::make_room(double work, double limit) {
    if (queued_work_ > 0 && queued_work_ + work > limit)
        wait();
    queued_work_ += work;
}

void *Queue::allocate(size_t bytes) {
    allocations_.reserve(allocations_.size() + 1);
    void *memory = nullptr;
    check(cudaMalloc(&memory, bytes), "cudaMalloc");
    allocations_.push_back(memory);
    return memory;
}

void Queue::release(void *memory) {
    if (!memory)
        return;
    wait(); // cudaFree() need not
    check(cudaFree(memory), "cudaFree");
    allocations_.erase(std::find(allocations_.begin(), allocations_.end(), memory));
}

void Queue::copy_up(void *to, const void *from, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        if (staged_ == STAGING_BYTES)
            wait();
        size_t piece = MIN(bytes - done, STAGING_BYTES - staged_);
        memcpy(staging_ + staged_, static_cast<const char *>(from) + done, piece);
        check(cudaMemcpyAsync(static_cast<char *>(to) + done, staging_ + staged_, piece,
                              cudaMemcpyHostToDevice, stream_),
              "copying to the device");
        staged_ += piece;
        done += piece;
    }
}

// The stream runs in order, so the copies to the device are over before this one overwrites them.
void Queue::copy_down(void *to, const void *from, size_t bytes) {
    for (size_t done = 0; done < bytes; done += STAGING_BYTES) {
        size_t piece = MIN(bytes - done, STAGING_BYTES);
        check(cudaMemcpyAsync(staging_, static_cast<const char *>(from) + done, piece,
                              cudaMemcpyDeviceToHost, stream_),
              "copying from the device");
        wait();
        memcpy(static_cast<char *>(to) + done, staging_, piece);
    }
}

void Queue::start(const void *kernel, Launch how, void **arguments) {
    check(how.blocks > INT32_MAX
              ? cudaErrorInvalidConfiguration
              : cudaLaunchKernel(kernel, dim3(static_cast<unsigned>(how.blocks)), dim3(how.threads),
                                 arguments, how.shared_bytes, stream_),
          how.name);
}

} // namespace dses_cuda
