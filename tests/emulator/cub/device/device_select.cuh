// A stable selection with the signature and the contract of CUB's.
#include <algorithm>

#include <cub/workspace.cuh>

namespace cub {

struct DeviceSelect {
    template <class Item, class Test>
    static cudaError_t If(void *workspace, size_t &bytes, const Item *in, Item *out,
                          uint32_t *selected, int count, Test test, cudaStream_t) {
        return sized_then_run(workspace, bytes, count, [&](size_t size) {
            expect_in_and_out(in, out, size);
            emulator::expect_device_memory(selected, sizeof *selected);
            *selected = static_cast<uint32_t>(std::copy_if(in, in + size, out, test) - out);
        });
    }
};

} // namespace cub
