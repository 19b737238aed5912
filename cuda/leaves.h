// A cloud cut into leaves of 32 neighbouring points, and branches of 32 leaves. A warp takes a
// point or a leaf's box to each lane, so that every load is one cache line.
#ifndef DSES_CUDA_LEAVES_H
#define DSES_CUDA_LEAVES_H

#include "queue.h"

namespace dses_cuda {

constexpr unsigned BRANCH_POINTS = WARP * WARP;

struct Point {
    float v[3];
};

struct Box {
    float low[3], high[3];
};

// Lanes past the last point lie at infinity.
struct alignas(WARP * sizeof(float)) Leaf {
    float v[3][WARP];
};

// Boxes past the last leaf are inside out, so nothing meets them.
struct alignas(WARP * sizeof(float)) Branch {
    float low[3][WARP], high[3][WARP];
};

// In device memory.
struct Leaves {
    const Leaf *leaves;
    const Branch *branches;
    uint32_t point_count, leaf_count, branch_count;
};

struct LeafStore {
    std::vector<Point> points;
    std::vector<Leaf> leaves;
    std::vector<Branch> branches;
    Buffer<Leaf> device_leaves;
    Buffer<Branch> device_branches;
};

// Takes x, y, z each. If the watch stops, the leaves are only less tight.
Leaves upload_leaves(LeafStore &store, const float *points, uint32_t count, Queue &queue,
                     struct watch *watch);

} // namespace dses_cuda

#endif
