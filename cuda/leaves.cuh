// How a warp reads leaves.
#ifndef DSES_CUDA_LEAVES_CUH
#define DSES_CUDA_LEAVES_CUH

#include "leaves.h"
#include "warp.cuh"

namespace dses_cuda {

static __device__ inline Point point_at(const Leaf &leaf, uint32_t lane) {
    return {{__ldg(&leaf.v[0][lane]), __ldg(&leaf.v[1][lane]), __ldg(&leaf.v[2][lane])}};
}

static __device__ inline Box box_at(const Branch &branch, uint32_t leaf) {
    Box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = __ldg(&branch.low[axis][leaf]);
        box.high[axis] = __ldg(&branch.high[axis][leaf]);
    }
    return box;
}

static __device__ inline Box box_around(Point p) {
    return {{p.v[0], p.v[1], p.v[2]}, {p.v[0], p.v[1], p.v[2]}};
}

// The box of all the lanes' points.
static __device__ inline Box warp_box(Point p) {
    return {{warp_min(p.v[0]), warp_min(p.v[1]), warp_min(p.v[2])},
            {warp_max(p.v[0]), warp_max(p.v[1]), warp_max(p.v[2])}};
}

struct Voter {
    Point point;
    bool real; // past the last voter, a lane repeats its leaf's first
};

static __device__ inline Voter turned_voter(const Leaves &voters, uint32_t leaf,
                                            const matrix3 &rotation) {
    bool real = leaf * WARP + this_lane() < voters.point_count;
    Point p = point_at(voters.leaves[leaf], real ? this_lane() : 0);
    return {{{rotated(&rotation, p.v, 0), rotated(&rotation, p.v, 1), rotated(&rotation, p.v, 2)}},
            real};
}

} // namespace dses_cuda

#endif
