// The engine's stream, and the memory that its work uses. The device must be current.
#ifndef DSES_CUDA_QUEUE_H
#define DSES_CUDA_QUEUE_H

#include <type_traits>
#include <vector>

#include "device.h"

namespace dses_cuda {

constexpr unsigned WARP = 32;
constexpr unsigned THREADS = 128; // in a block, unless a kernel says otherwise

// Device memory that only grows, so that a warm engine allocates nothing. A Queue owns it.
template <class Item> struct Buffer {
    Item *items = nullptr;
    size_t capacity = 0;
};

struct Launch {
    const char *name;
    uint64_t blocks;
    unsigned threads = THREADS;
    size_t shared_bytes = 0;
};

class Queue {
  public:
    void open();
    void close(); // frees all that it can, whatever fails

    cudaStream_t stream() const {
        return stream_;
    }

    // Blocks until the queued work is done.
    void wait();

    // Comes before a launch of so much `work`, and waits first if over `limit` would be queued.
    void make_room(double work, double limit);

    // Loses the contents if it has to grow.
    template <class Item> Item *reserve(Buffer<Item> &buffer, size_t count) {
        if (count > buffer.capacity) {
            release(buffer.items);
            buffer = {};
            buffer = {static_cast<Item *>(allocate(count * sizeof(Item))), count};
        }
        return buffer.items;
    }

    // The host's items may change as soon as this returns. None gives NULL.
    template <class Item> Item *upload(Buffer<Item> &buffer, const Item *from, size_t count) {
        copy_up(reserve(buffer, count), from, count * sizeof(Item));
        return count ? buffer.items : nullptr;
    }

    // Waits for the items.
    template <class Item> void download(Item *to, const Item *from, size_t count) {
        copy_down(to, from, count * sizeof(Item));
    }

    template <class Item> void clear(Item *items, size_t count) {
        check(cudaMemsetAsync(items, 0, count * sizeof(Item), stream_), "cudaMemsetAsync");
    }

    // The arguments take the types of the kernel's parameters.
    template <class... Parameters>
    void launch(void (*kernel)(Parameters...), Launch how,
                std::common_type_t<Parameters>... arguments) {
        void *addresses[] = {&arguments...};
        start(reinterpret_cast<const void *>(kernel), how, addresses);
    }

  private:
    void *allocate(size_t bytes);
    void release(void *memory);
    void copy_up(void *to, const void *from, size_t bytes);
    void copy_down(void *to, const void *from, size_t bytes);
    void start(const void *kernel, Launch how, void **arguments);

    cudaStream_t stream_ = nullptr;
    std::vector<void *> allocations_;
    char *staging_ = nullptr;
    size_t staged_ = 0; // bytes that queued copies have yet to read
    double queued_work_ = 0;
};

} // namespace dses_cuda

#endif
