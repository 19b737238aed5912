// A stable sort with the signature and the contract of CUB's.
#include <algorithm>
#include <numeric>
#include <vector>

#include <cub/workspace.cuh>

namespace cub {

struct DeviceRadixSort {
    template <class Value>
    static cudaError_t SortPairsDescending(void *workspace, size_t &bytes, const uint32_t *keys,
                                           uint32_t *sorted_keys, const Value *values,
                                           Value *sorted_values, int count, int begin_bit,
                                           int end_bit, cudaStream_t) {
        auto digits = [&](size_t i) {
            return (keys[i] & ((uint64_t{1} << end_bit) - 1)) >> begin_bit;
        };
        return sized_then_run(workspace, bytes, count, [&](size_t size) {
            expect_in_and_out(keys, sorted_keys, size);
            expect_in_and_out(values, sorted_values, size);
            std::vector<size_t> order(size);
            std::iota(order.begin(), order.end(), 0);
            std::stable_sort(order.begin(), order.end(),
                             [&](size_t a, size_t b) { return digits(a) > digits(b); });
            for (size_t i = 0; i < size; i++) {
                sorted_keys[i] = keys[order[i]];
                sorted_values[i] = values[order[i]];
            }
        });
    }
};

} // namespace cub
