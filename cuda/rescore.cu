// Rescoring under any loss. A warp takes a slice of one candidate's voters, a leaf at a time and a
// voter to a lane, and visits the leaves of targets that could hold a nearer point. A large target
// passes in spans, one in each launch. Sums run in a fixed order.
#include "leaves.cuh"
#include "stages.h"

namespace dses_cuda {

constexpr unsigned RESCORE_THREADS = 64; // small blocks spread a lone candidate over the device
constexpr unsigned LAUNCH_WARPS = 32;    // for each multiprocessor, in a full launch
constexpr uint64_t WARP_PAIRS = MULTIPROCESSOR_WORK / LAUNCH_WARPS;
constexpr uint32_t SPAN_BRANCHES = WARP_PAIRS / WARP / BRANCH_POINTS;

// Slice s has the leaves s, s + slices and so on, of candidate s / slices.
struct Rescoring {
    rotation_set rotations;
    pair_input pairs;
    Leaves voters, targets;
    peak *candidates;
    uint32_t slices;
    double *sums;   // one for each slice
    float *nearest; // one for each thread, between spans; a slice then has one leaf
    float bound;
};

struct Span {
    uint32_t first, end; // branches
};

// In the maximum norm, which no other norm is below.
static __device__ float gap_between(const Box &a, const Box &b) {
    float gap = 0;
    for (int axis = 0; axis < 3; axis++)
        gap = fmaxf(gap, fmaxf(a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]));
    return gap;
}

static __device__ float nearest_in_leaf(const Leaf &leaf, Point voter, float norm, float nearest) {
    const Point held = point_at(leaf, this_lane());
    for (int lane = 0; lane < static_cast<int>(WARP); lane++) {
        float x = __shfl_sync(ALL_LANES, held.v[0], lane) - voter.v[0],
              y = __shfl_sync(ALL_LANES, held.v[1], lane) - voter.v[1],
              z = __shfl_sync(ALL_LANES, held.v[2], lane) - voter.v[2];
        // This spares nearly every root and power.
        if (fmaxf(fmaxf(fabsf(x), fabsf(y)), fabsf(z)) < nearest)
            nearest = fminf(nearest, norm_length(x, y, z, norm));
    }
    return nearest;
}

static __device__ float nearest_in_span(const Rescoring &job, Span span, Point voter,
                                        float nearest) {
    const Box all_voters = warp_box(voter);
    for (uint32_t index = span.first; index < span.end; index++) {
        const Branch &branch = job.targets.branches[index];
        float reach = warp_max(nearest);
        uint32_t near = lanes_where(gap_between(box_at(branch, this_lane()), all_voters) < reach);
        while (near) {
            uint32_t leaf = take_lane(near);
            if (lanes_where(gap_between(box_at(branch, leaf), box_around(voter)) < nearest))
                nearest = nearest_in_leaf(job.targets.leaves[index * WARP + leaf], voter,
                                          job.pairs.loss.norm, nearest);
        }
    }
    return nearest;
}

static __global__ void rescore_kernel(Rescoring job, uint64_t first_slice, uint64_t end_slice,
                                      Span span) {
    uint64_t slice = first_slice + global_warp();
    if (slice >= end_slice)
        return;
    const peak &scored = job.candidates[slice / job.slices];
    const matrix3 rotation = rotation_at(&job.rotations, scored.rotation);
    float shift[3];
    bin_center(job.pairs.bins, scored.cell, shift);
    double sum = 0; // the same in every lane, so they all leave together
    for (uint32_t leaf = static_cast<uint32_t>(slice % job.slices);
         leaf < job.voters.leaf_count && sum <= job.bound; leaf += job.slices) {
        Voter voter = turned_voter(job.voters, leaf, rotation);
        for (int axis = 0; axis < 3; axis++)
            voter.point.v[axis] += shift[axis];
        float nearest = span.first ? job.nearest[global_thread()] : loss_reach(&job.pairs.loss);
        nearest = nearest_in_span(job, span, voter.point, nearest);
        if (span.end < job.targets.branch_count) {
            job.nearest[global_thread()] = nearest;
            return;
        }
        sum += warp_sum(voter.real ? loss_term(&job.pairs.loss, nearest) : 0.0f);
    }
    if (this_lane() == 0)
        job.sums[slice] = sum;
}

// A warp adds up one candidate's slices. Those from `finished` on were cut off by the watch.
static __global__ void loss_kernel(Rescoring job, uint32_t count, uint64_t finished) {
    uint32_t index = global_warp();
    if (index >= count)
        return;
    double sum = index < finished ? 0 : INFINITY;
    for (uint32_t slice = this_lane(); index < finished && slice < job.slices; slice += WARP)
        sum += job.sums[uint64_t{index} * job.slices + slice];
    sum = warp_sum(sum);
    if (this_lane() == 0)
        job.candidates[index].loss = sum <= job.bound ? static_cast<float>(sum) : INFINITY;
}

// Returns the number of slices that were finished.
static uint64_t sum_slices(Gpu &gpu, Rescoring job, uint64_t total) {
    uint32_t branches = job.targets.branch_count;
    double slice_work = static_cast<double>(divide_up(job.voters.leaf_count, job.slices)) * WARP *
                        MIN(job.targets.leaf_count, SPAN_BRANCHES * WARP) * WARP;
    uint64_t at_once = even_share(total, gpu.launch_work() / slice_work);
    job.nearest =
        gpu.queue.reserve(gpu.pairs.nearest, branches > SPAN_BRANCHES ? at_once * WARP : 0);
    for (uint64_t first = 0; first < total; first += at_once) {
        uint64_t count = MIN(at_once, total - first);
        Launch how = {"the rescoring kernel", divide_up(count * WARP, RESCORE_THREADS),
                      RESCORE_THREADS};
        for (uint32_t branch = 0; branch < branches; branch += SPAN_BRANCHES) {
            if (!gpu.may_launch(static_cast<double>(count) * slice_work))
                return first;
            gpu.queue.launch(rescore_kernel, how, job, first, first + count,
                             {branch, MIN(branch + SPAN_BRANCHES, branches)});
        }
    }
    return total;
}

void rescore_shortlist(Gpu &gpu, uint32_t first, uint32_t count, float bound) {
    const Leaves &voters = gpu.pairs.voters, &targets = gpu.pairs.targets;
    uint64_t pairs = uint64_t{voters.leaf_count} * WARP * targets.point_count,
             to_fill = divide_up(uint64_t{LAUNCH_WARPS} * gpu.device.multiprocessors, count);
    uint32_t slices = static_cast<uint32_t>(
        MIN(MAX(divide_up(pairs, WARP_PAIRS), to_fill), uint64_t{voters.leaf_count}));
    uint64_t total = uint64_t{count} * slices;
    Rescoring job = {gpu.input.rotations,
                     gpu.input.pairs,
                     voters,
                     targets,
                     gpu.shortlist.items + first,
                     slices,
                     gpu.queue.reserve(gpu.pairs.sums, total),
                     nullptr,
                     bound * (1 + 2 * LOSS_TOLERANCE)};
    uint64_t finished = sum_slices(gpu, job, total) / slices;
    gpu.queue.launch(loss_kernel, {"the loss kernel", divide_up(uint64_t{count} * WARP, THREADS)},
                     job, count, finished);
}

} // namespace dses_cuda
