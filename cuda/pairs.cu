// The paper's pair vote. A sheet is one tile of one rotation's histogram, counted in shared memory.
// A warp takes an item: a leaf of voters against a branch of targets. Boxes rule out most of its
// pairs; for the rest, the lanes hold a leaf of targets and take one voter at a time.
//
// A block counts a whole sheet. If that is too much work, or there are too few sheets to fill the
// device, several blocks each count a part of its items and add them up in device memory.
#include "leaves.cuh"
#include "stages.h"

namespace dses_cuda {

constexpr unsigned PAIR_THREADS = 512; // twice as many if the tile leaves room for one block only
constexpr unsigned LAUNCH_BLOCKS = 8;  // for each multiprocessor, in a full launch
constexpr uint64_t ITEM_PAIRS = uint64_t{WARP} * BRANCH_POINTS;
constexpr uint64_t BLOCK_ITEMS = MULTIPROCESSOR_WORK / LAUNCH_BLOCKS / ITEM_PAIRS;
constexpr double MAX_TOTALS = 1 << 24; // 64 MiB

// Sheet s is tile s % tiles of the batch's rotation s / tiles.
struct Sheets {
    Tiling tiling;
    uint64_t first, count, parts;
    uint32_t *totals; // a tile of each, if it has several parts
    peak *winners;    // one of each
};

struct Tile {
    int32_t first[3], size[3];
};

static __device__ Tile tile_of(const Tiling &tiling, uint64_t sheet) {
    Tile tile;
    for (int axis = 2; axis >= 0; axis--) {
        uint64_t count = static_cast<uint64_t>(tiling.count[axis]);
        tile.first[axis] = static_cast<int32_t>(sheet % count) * tiling.side[axis];
        tile.size[axis] = MIN(tiling.side[axis], tiling.bins[axis] - tile.first[axis]);
        sheet /= count;
    }
    return tile;
}

// Rounding keeps the order of differences, so no pair is lost to it.
static __device__ bool can_land(const Tile &tile, const Box &targets, const Box &voters) {
    bool lands = true;
    for (int axis = 0; axis < 3; axis++) {
        int32_t end = tile.first[axis] + tile.size[axis];
        lands &= targets.high[axis] - voters.low[axis] >= static_cast<float>(tile.first[axis]);
        lands &= targets.low[axis] - voters.high[axis] < static_cast<float>(end);
    }
    return lands;
}

// Counts of BITS bits, packed in words.
template <unsigned BITS> struct Counts {
    static constexpr unsigned IN_WORD = 32 / BITS;
    uint32_t *words;

    __device__ void add(uint32_t bin) const {
        atomicAdd(&words[bin / IN_WORD], 1u << bin % IN_WORD * BITS);
    }
    __device__ uint32_t operator[](uint32_t bin) const {
        return words[bin / IN_WORD] >> bin % IN_WORD * BITS & UINT32_MAX >> (32 - BITS);
    }
};

// Agrees with pair_bin(): the conversion saturates, and a bin before the tile wraps to far past it.
template <unsigned BITS>
static __device__ void count_pair(const Tile &tile, Point target, Point voter,
                                  Counts<BITS> counts) {
    uint32_t bin = 0;
    bool lands = true;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t size = static_cast<uint32_t>(tile.size[axis]),
                 along = static_cast<uint32_t>(__float2int_rd(target.v[axis] - voter.v[axis])) -
                         static_cast<uint32_t>(tile.first[axis]);
        lands &= along < size;
        bin = bin * size + along;
    }
    if (lands)
        counts.add(bin);
}

template <unsigned BITS>
static __device__ void count_item(const Tile &tile, Voter voter, const Branch &branch,
                                  const Leaf *leaves, Counts<BITS> counts) {
    Box all_voters = warp_box(voter.point);
    uint32_t near = lanes_where(can_land(tile, box_at(branch, this_lane()), all_voters));
    while (near) {
        uint32_t leaf = take_lane(near);
        bool lands = can_land(tile, box_at(branch, leaf), box_around(voter.point));
        uint32_t voting = lanes_where(lands && voter.real);
        Point target = point_at(leaves[leaf], this_lane());
        while (voting) {
            int lane = static_cast<int>(take_lane(voting));
            Point turn;
            for (int axis = 0; axis < 3; axis++)
                turn.v[axis] = __shfl_sync(ALL_LANES, voter.point.v[axis], lane);
            count_pair(tile, target, turn, counts);
        }
    }
}

// The block finds the first of the fullest bins.
template <unsigned BITS>
static __device__ void elect(const Tiling &tiling, const Tile &tile, Counts<BITS> counts,
                             peak *winner) {
    __shared__ uint64_t warp_keys[WARP];
    uint64_t key = 0; // a count above its inverted bin
    uint32_t bins = static_cast<uint32_t>(tile.size[0] * tile.size[1] * tile.size[2]);
    for (uint32_t bin = threadIdx.x; bin < bins; bin += blockDim.x)
        key = max(key, uint64_t{counts[bin]} << 32 | ~bin);
    key = warp_max(key);
    if (this_lane() == 0)
        warp_keys[threadIdx.x / WARP] = key;
    __syncthreads();
    if (threadIdx.x >= WARP)
        return;
    key = warp_max(threadIdx.x < blockDim.x / WARP ? warp_keys[threadIdx.x] : 0);
    int32_t bin = static_cast<int32_t>(~static_cast<uint32_t>(key)), row = bin / tile.size[2];
    uint64_t cell =
        bin_cell(tiling.bins, tile.first[0] + row / tile.size[1],
                 tile.first[1] + row % tile.size[1], tile.first[2] + bin % tile.size[2]);
    if (threadIdx.x == 0)
        *winner = {0, cell, static_cast<uint32_t>(key >> 32), 0};
}

template <unsigned BITS>
static __global__
__launch_bounds__(2 * PAIR_THREADS) void pairs_kernel(Sheets sheets, Leaves voters, Leaves targets,
                                                      const matrix3 *batch, uint64_t first_block) {
    extern __shared__ uint32_t tile_words[];
    const Counts<BITS> counts = {tile_words};
    const Tiling &tiling = sheets.tiling;
    uint64_t block = first_block + blockIdx.x, slot = block / sheets.parts;
    const Tile tile = tile_of(tiling, sheets.first + slot);
    const matrix3 *rotation = &batch[(sheets.first + slot) / tiling.tiles];
    for (uint32_t word = threadIdx.x; word * counts.IN_WORD < tiling.tile_bins; word += blockDim.x)
        tile_words[word] = 0;
    __syncthreads();
    uint64_t items = uint64_t{voters.leaf_count} * targets.branch_count,
             stride = sheets.parts * (blockDim.x / WARP);
    for (uint64_t item = block % sheets.parts + sheets.parts * warp_in_block(); item < items;
         item += stride) {
        uint64_t branch = item / voters.leaf_count;
        uint32_t leaf = static_cast<uint32_t>(item - branch * voters.leaf_count);
        count_item(tile, turned_voter(voters, leaf, *rotation), targets.branches[branch],
                   targets.leaves + branch * WARP, counts);
    }
    __syncthreads();
    if (sheets.parts == 1)
        return elect(tiling, tile, counts, &sheets.winners[slot]);
    for (uint32_t bin = threadIdx.x; bin < tiling.tile_bins; bin += blockDim.x)
        if (counts[bin])
            atomicAdd(&sheets.totals[slot * tiling.tile_bins + bin], counts[bin]);
}

static __global__ void totals_kernel(Sheets sheets) {
    Counts<32> counts = {sheets.totals + size_t{blockIdx.x} * sheets.tiling.tile_bins};
    elect(sheets.tiling, tile_of(sheets.tiling, sheets.first + blockIdx.x), counts,
          &sheets.winners[blockIdx.x]);
}

// A warp folds one rotation's winners among these sheets into its slot.
static __global__ void merge_kernel(Sheets sheets, uint64_t batch_first, uint32_t min_count,
                                    peak *slots) {
    uint64_t tiles = sheets.tiling.tiles, rotation = sheets.first / tiles + global_warp();
    uint64_t begin = max(rotation * tiles, sheets.first),
             end = min((rotation + 1) * tiles, sheets.first + sheets.count);
    if (begin >= end)
        return;
    peak best = this_lane() == 0 ? slots[rotation] : peak{};
    for (uint64_t sheet = begin + this_lane(); sheet < end; sheet += WARP) {
        peak next = sheets.winners[sheet - sheets.first];
        if (next.count > best.count || (next.count == best.count && next.cell < best.cell))
            best = next;
    }
    uint32_t count = warp_max(best.count);
    uint64_t cell = warp_min(best.count == count ? best.cell : UINT64_MAX);
    if (this_lane() == 0 && count >= min_count)
        slots[rotation] = {batch_first + rotation, cell, count, 0};
}

void open_pairs(Gpu &gpu) {
    for (auto kernel : {pairs_kernel<16>, pairs_kernel<32>}) {
        const void *code = reinterpret_cast<const void *>(kernel);
        gpu.device.expect_code(code);
        cudaFuncAttributes attributes;
        check(cudaFuncGetAttributes(&attributes, code), "cudaFuncGetAttributes");
        gpu.pairs.tile_bytes = gpu.device.shared_bytes - attributes.sharedSizeBytes;
        check(cudaFuncSetAttribute(code, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                   static_cast<int>(gpu.pairs.tile_bytes)),
              "cudaFuncSetAttribute");
    }
}

double begin_pairs(Gpu &gpu, const struct vote_input &host) {
    auto &pairs = gpu.pairs;
    struct watch *watch = gpu.runtime->watch;
    pairs.voters =
        upload_leaves(pairs.voter_store, host.voters, host.voter_count, gpu.queue, watch);
    pairs.targets = upload_leaves(pairs.target_store, host.pairs.targets, host.pairs.target_count,
                                  gpu.queue, watch);
    pairs.tiling = plan_tiling(host, pairs.target_store, pairs.tile_bytes);
    gpu.first_batch = UINT32_MAX; // a threshold saves this vote no work
    return BATCH_LAUNCHES * gpu.launch_work() / pairs.tiling.rotation_work;
}

// Returns false if stopped.
static bool count_sheets(Gpu &gpu, const Sheets &sheets, double block_work) {
    const Tiling &tiling = sheets.tiling;
    size_t bytes = divide_up(size_t{tiling.tile_bins} * tiling.count_bits, 32) * sizeof(uint32_t);
    unsigned threads = 2 * bytes > gpu.pairs.tile_bytes ? 2 * PAIR_THREADS : PAIR_THREADS;
    uint64_t blocks = sheets.count * sheets.parts,
             at_once = even_share(blocks, gpu.launch_work() / block_work);
    if (sheets.parts > 1)
        gpu.queue.clear(sheets.totals, sheets.count * tiling.tile_bins);
    for (uint64_t first = 0; first < blocks; first += at_once) {
        uint64_t count = MIN(at_once, blocks - first);
        if (!gpu.may_launch(static_cast<double>(count) * block_work))
            return false;
        gpu.queue.launch(tiling.count_bits == 16 ? pairs_kernel<16> : pairs_kernel<32>,
                         {"the pair kernel", count, threads, bytes}, sheets, gpu.pairs.voters,
                         gpu.pairs.targets, gpu.batch.items, first);
    }
    if (sheets.parts > 1)
        gpu.queue.launch(totals_kernel, {"the totals kernel", sheets.count, PAIR_THREADS}, sheets);
    return true;
}

// Any block may hold all its pairs, but a launch of whole rotations holds each only a few times.
static double work_of_block(const Gpu &gpu, const Sheets &sheets, uint64_t items) {
    const Tiling &tiling = sheets.tiling;
    double worst = static_cast<double>(divide_up(items, sheets.parts) * ITEM_PAIRS),
           mean = tiling.rotation_work / static_cast<double>(tiling.tiles * sheets.parts);
    bool whole_rotations = 2 * tiling.rotation_work <= gpu.launch_work();
    return (whole_rotations ? MIN(mean, worst) : worst) + tile_overhead(tiling, 0);
}

void vote_pairs(Gpu &gpu, uint32_t min_count) {
    const Tiling &tiling = gpu.pairs.tiling;
    uint64_t total = gpu.batch_size * tiling.tiles;
    uint64_t items = uint64_t{gpu.pairs.voters.leaf_count} * gpu.pairs.targets.branch_count;
    uint64_t to_fill = divide_up(uint64_t{LAUNCH_BLOCKS / 2} * gpu.device.multiprocessors, total),
             to_share = divide_up(items, PAIR_THREADS / WARP);
    Sheets sheets = {tiling, 0, 0, MAX(divide_up(items, BLOCK_ITEMS), MIN(to_fill, to_share))};
    double block_work = work_of_block(gpu, sheets, items),
           limit = gpu.launch_work() / block_work / static_cast<double>(sheets.parts);
    uint64_t at_once =
        even_share(total, sheets.parts > 1 ? MIN(limit, MAX_TOTALS / tiling.tile_bins) : limit);
    sheets.winners = gpu.queue.reserve(gpu.pairs.winners, at_once);
    sheets.totals =
        gpu.queue.reserve(gpu.pairs.totals, sheets.parts > 1 ? at_once * tiling.tile_bins : 0);
    gpu.queue.clear(gpu.slots(), gpu.batch_size);
    for (; sheets.first < total; sheets.first += at_once) {
        sheets.count = MIN(at_once, total - sheets.first);
        if (!count_sheets(gpu, sheets, block_work))
            return;
        uint64_t rotations = divide_up(sheets.count, tiling.tiles) + 1;
        gpu.queue.launch(merge_kernel, {"the merge kernel", divide_up(rotations * WARP, THREADS)},
                         sheets, gpu.batch_first, min_count, gpu.slots());
    }
}

} // namespace dses_cuda
