// The template vote of `find`, in three kernels. The first turns each block's marks into words, of
// one layer's misses on 8 x 4 translations along x and z. The second counts every template, with a
// thread for each y. The third lists each block's quota.
#include "counter.cuh"
#include "stages.h"

namespace dses_cuda {

constexpr int PLANES = 5;
constexpr unsigned PLACES = TEMPLATE_WORDS / LAYERS; // of a voter, in a block
constexpr double VOTER_WORK = 6;                     // eight threads, of 18 instructions each
constexpr double MAX_BLOCKS = 256;                   // in a batch: 56 MiB of words

static_assert(LAYERS == WARP && BLOCK_SIDE * SHELL_DEPTH == WARP, "a warp transposes the marks");
static_assert(TEMPLATE_VOTERS - MIN_TEMPLATE_VOTES + 1 == WARP, "each count has a lane");

// Bit j of lane i becomes bit i of lane j, by swapping ever smaller squares.
static __device__ uint32_t transposed(uint32_t bits) {
    uint32_t low = 0xffff;
#pragma unroll
    for (int side = WARP / 2; side > 0; side /= 2, low ^= low << side) {
        uint32_t other = __shfl_xor_sync(ALL_LANES, bits, side);
        bits = this_lane() & side ? (bits & ~low) | (other >> side & low)
                                  : (bits & low) | (other & low) << side;
    }
    return bits;
}

// A warp takes one place of one block. Lanes read a translation each, and write a layer each.
static __global__ void spell_kernel(template_input input, uint64_t first_block, uint32_t blocks,
                                    uint32_t *words) {
    uint32_t index = global_warp() / PLACES;
    if (index >= blocks)
        return;
    int32_t place = static_cast<int32_t>(global_warp() % PLACES),
            lane = static_cast<int32_t>(this_lane());
    int32_t x = place / MARK_SPAN / VOTER_DEPTH, y = place % MARK_SPAN,
            z = place / MARK_SPAN % VOTER_DEPTH;
    uint32_t marks = *mark_at(&input, &input.blocks[first_block + index], x + lane % BLOCK_SIDE, y,
                              z + lane / BLOCK_SIDE);
    words[size_t{index} * TEMPLATE_WORDS + voter_word(lane, x, y, z)] = transposed(~marks);
}

static __global__ void templates_kernel(template_input input, const uint32_t *words,
                                        uint32_t blocks, uint32_t min_count, uint32_t *tallies) {
    uint32_t slot = global_thread() / BLOCK_SIDE, y = threadIdx.x % BLOCK_SIDE;
    uint32_t index = slot / input.count, counter = 0;
    if (index < blocks && min_count <= TEMPLATE_VOTERS)
        counter = count_word<PLANES>(words + size_t{index} * TEMPLATE_WORDS + y,
                                     input.voters[slot % input.count], TEMPLATE_VOTERS, min_count,
                                     UINT32_MAX);
    counter = warp_max(counter, BLOCK_SIDE);
    if (index < blocks && y == 0)
        tallies[slot] = counter;
}

struct Cut {
    uint32_t count, ties; // all with more votes are listed, and the first `ties` with so many
};

static __device__ Cut cut_for(const uint32_t *tallies, uint32_t count, uint32_t quota) {
    __shared__ uint32_t with_count[WARP];
    with_count[this_lane()] = 0;
    __syncwarp();
    for (uint32_t i = this_lane(); i < count; i += WARP)
        if (tallies[i])
            atomicAdd(&with_count[counter_value(tallies[i]) - MIN_TEMPLATE_VOTES], 1u);
    __syncwarp();
    Cut cut = {TEMPLATE_VOTERS, quota};
    for (; cut.count > MIN_TEMPLATE_VOTES && with_count[cut.count - MIN_TEMPLATE_VOTES] < cut.ties;
         cut.count--)
        cut.ties -= with_count[cut.count - MIN_TEMPLATE_VOTES];
    return cut;
}

static __device__ uint32_t lanes_before(uint32_t lanes) {
    return static_cast<uint32_t>(__popc(lanes & ((1u << this_lane()) - 1)));
}

// One warp for each block lists its best templates, in their own order.
static __global__ void quota_kernel(template_input input, const uint32_t *tallies,
                                    uint64_t first_block, peak *slots) {
    tallies += size_t{blockIdx.x} * input.count;
    slots += size_t{blockIdx.x} * input.quota;
    Cut cut = cut_for(tallies, input.count, input.quota);
    uint32_t listed = 0, tied = 0;
    for (uint32_t first = 0; first < input.count; first += WARP) {
        uint32_t i = first + this_lane(), counter = i < input.count ? tallies[i] : 0;
        uint32_t count = counter_value(counter), ties = lanes_where(count == cut.count);
        bool chosen = count == cut.count ? tied + lanes_before(ties) < cut.ties : count > cut.count;
        uint32_t choices = lanes_where(chosen);
        if (chosen)
            slots[listed + lanes_before(choices)] = {
                first_block + blockIdx.x, uint64_t{i} * SHELL_CELLS + count_cell(counter), count,
                0};
        listed += static_cast<uint32_t>(__popc(choices));
        tied += static_cast<uint32_t>(__popc(ties));
    }
    for (uint32_t i = listed + this_lane(); i < input.quota; i += WARP)
        slots[i] = {};
}

double begin_templates(Gpu &gpu, const struct vote_input &host) {
    const template_input &from = host.templates;
    template_input &to = gpu.input.templates;
    Queue &queue = gpu.queue;
    to.marks =
        queue.upload(gpu.templates.marks, from.marks, mark_index(from.size, 0, 0, MARK_DEPTH));
    to.blocks = queue.upload(gpu.blocks, from.blocks, host.rotations.count);
    to.voters = reinterpret_cast<decltype(to.voters)>(
        queue.upload(gpu.templates.voters, *from.voters, size_t{from.count} * TEMPLATE_VOTERS));
    gpu.first_batch = gpu.device.multiprocessors;
    double block_work = VOTER_WORK * TEMPLATE_VOTERS * from.count + 2.0 * TEMPLATE_WORDS;
    return MIN(gpu.launch_work() / block_work, MAX_BLOCKS);
}

void vote_templates(Gpu &gpu, uint32_t min_count) {
    const template_input &input = gpu.input.templates;
    Queue &queue = gpu.queue;
    uint64_t blocks = gpu.batch_size;
    uint32_t *words = queue.reserve(gpu.templates.words, blocks * TEMPLATE_WORDS),
             *tallies = queue.reserve(gpu.templates.tallies, blocks * input.count);
    queue.launch(spell_kernel, {"the spelling kernel", divide_up(blocks * PLACES * WARP, THREADS)},
                 input, gpu.batch_first, gpu.batch_size, words);
    queue.launch(templates_kernel,
                 {"the template kernel", divide_up(blocks * input.count * BLOCK_SIDE, THREADS)},
                 input, words, gpu.batch_size, MAX(min_count, uint32_t{MIN_TEMPLATE_VOTES}),
                 tallies);
    queue.launch(quota_kernel, {"the quota kernel", blocks, WARP}, input, tallies, gpu.batch_first,
                 gpu.slots());
}

} // namespace dses_cuda
