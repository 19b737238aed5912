// The state of the CUDA engine, and its stages. Each stage queues work, and throws a `failure`.
#ifndef DSES_CUDA_STAGES_H
#define DSES_CUDA_STAGES_H

#include "leaves.h"
#include "support/watch.h"
#include "tiling.h"

namespace dses_cuda {

// Work is counted in pairs of the pair vote, each about 25 instructions. So many take a
// multiprocessor that issues 128 a cycle at 1 GHz some 7 ms, or 35 if all land in one bin: within
// a deadline's slack, and far from the 2 s of a display's watchdog. It is a count, not a timing.
constexpr uint64_t MULTIPROCESSOR_WORK = 1 << 25;
constexpr double BATCH_LAUNCHES = 4; // of pairs, between two reports of progress

struct Gpu : engine {
    explicit Gpu(int ordinal) : engine{}, device(ordinal) {}

    double launch_work() const {
        return double{MULTIPROCESSOR_WORK} * device.multiprocessors;
    }

    // Comes before a launch of so much `work`. Returns false if the watch has stopped.
    bool may_launch(double work) {
        queue.make_room(work, launch_work());
        return !ds_watch_check(runtime->watch);
    }

    // Where the vote puts the batch's candidates.
    peak *slots() const {
        return shortlist.items + size;
    }

    Device device;
    Queue queue;

    struct vote_input input = {}; // its pointers are to device memory
    uint64_t batch_first = 0;
    uint32_t batch_size = 0, size = 0; // the second of the shortlist
    Buffer<sine> sines;
    Buffer<matrix3> list, batch;
    Buffer<block> blocks;
    Buffer<peak> shortlist;

    struct {
        Buffer<float> voters;
        Buffer<uint64_t> words;
    } occupancy;

    struct {
        Buffer<uint32_t> marks, words, tallies;
        Buffer<uint16_t> voters;
    } templates;

    struct {
        LeafStore voter_store, target_store;
        Leaves voters = {}, targets = {};
        size_t tile_bytes = 0; // the most that the kernel can have
        Tiling tiling = {};
        Buffer<uint32_t> totals;
        Buffer<peak> winners;
        Buffer<float> nearest;
        Buffer<double> sums;
    } pairs;

    struct {
        Buffer<peak> candidates;
        Buffer<uint32_t> keys, sorted_keys;
        Buffer<top_k> outcome;
        Buffer<unsigned char> workspace; // CUB's
    } sorting;
};

// The size of the pieces, when `total` is cut into as few as have at most `limit` each. Being even,
// they leave no small last launch.
inline uint64_t even_share(uint64_t total, double limit) {
    double most = clamp(limit, 1, static_cast<double>(total));
    return divide_up(total, divide_up(total, static_cast<uint64_t>(most)));
}

// Each kind of vote has two stages. The first uploads what the kind has of its own, sets the
// first batch, and returns the most rotations in one. The second fills a slot for every candidate
// that the batch can have, with a count of 0 for none.
double begin_occupancy(Gpu &gpu, const struct vote_input &host);
void vote_occupancy(Gpu &gpu, uint32_t min_count);

double begin_templates(Gpu &gpu, const struct vote_input &host);
void vote_templates(Gpu &gpu, uint32_t min_count);

// Once for each engine: loads the kernel, and lets it have all the shared memory.
void open_pairs(Gpu &gpu);
double begin_pairs(Gpu &gpu, const struct vote_input &host);
void vote_pairs(Gpu &gpu, uint32_t min_count);

void make_rotations(Gpu &gpu);
top_k sort_shortlist(Gpu &gpu, double keep);
void rescore_shortlist(Gpu &gpu, uint32_t first, uint32_t count, float bound);

} // namespace dses_cuda

#endif
