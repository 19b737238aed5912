// Point pair features: Drost et al., CVPR 2010. A part is all that lies around one point of the
// source, its anchor. Laying that on an anchor of the target, normal on normal, leaves only a spin,
// so each pair of oriented points that both have votes for one anchor and one spin. As in
// Hinterstoisser et al., ECCV 2016, pairs that look alike vote once.
#include "propose/point_pairs.h"

#include "support/watch.h"

enum {
    MAX_ANCHORS = 1 << (16 - SPIN_BITS), // so that an entry has 16 bits
    MAX_WEIGHT = INT16_MAX / 2 / MAX_ANCHORS,
};
// From room scans. In cells: a step of the features, and the gap between a part's picks.
static const float PAIR_STEP = 2, PICK_GAP = 3;

// What one worker needs.
struct workspace {
    uint32_t *seen; // a bit for each feature, all clear between uses
    int32_t *features;
    int16_t *votes; // by anchor, then by spin
    int16_t *peaks; // by anchor
};

static struct pose frame_at(struct point at, struct vec normal) {
    return ds_pose_mapping(rotation_onto_z(vec_unit(normal)), vec_of(at), (struct vec){{0}});
}

static struct partners partners_of(const struct oriented_scan *scan, size_t count) {
    return (struct partners){scan->rows, divide_up(MIN(scan->count, count), ROW),
                             PAIR_STEP * scan->field.cell, scan->ranges};
}

// Writes the distinct features about a frame. Returns how many.
static size_t features_at(const struct partners *partners, const struct pose *frame,
                          const struct kernels *kernels, uint32_t *seen, int32_t *features) {
    struct pose32 narrow = ds_pose_narrowed(frame);
    size_t count = kernels->describe_pairs(partners, &narrow, features), kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t *word = &seen[features[i] >> SPIN_BITS], bit = 1u << (features[i] & (SPINS - 1));
        features[kept] = features[i];
        kept += !(*word & bit);
        *word |= bit;
    }
    for (size_t i = 0; i < kept; i++)
        seen[features[i] >> SPIN_BITS] = 0;
    return kept;
}

static uint32_t *new_seen(struct arena *scratch) {
    return memset(ARENA_NEW(scratch, uint32_t, PAIR_KEYS), 0, PAIR_KEYS * sizeof(uint32_t));
}

// Each anchor has its own stretch of the features.
struct describing {
    const struct runtime *runtime;
    const struct oriented_point *anchors;
    struct partners partners;
    uint32_t **seen; // by worker
    int32_t *features;
    size_t room, *counts;
};

static void describe_task(void *argument, size_t anchor, unsigned worker) {
    const struct describing *work = argument;
    struct pose frame = frame_at(work->anchors[anchor].at, vec_of(work->anchors[anchor].normal));
    work->counts[anchor] =
        ds_watch_check(work->runtime->watch)
            ? 0
            : features_at(&work->partners, &frame, work->runtime->kernels, work->seen[worker],
                          work->features + anchor * work->room);
}

static struct describing described(const struct oriented_scan *scan, size_t anchors,
                                   const struct runtime *runtime) {
    struct arena *scratch = runtime->scratch;
    struct describing work = {runtime, scan->points, partners_of(scan, anchors),
                              ARENA_NEW(scratch, uint32_t *, runtime->pool->threads),
                              .counts = ARENA_NEW(scratch, size_t, anchors)};
    for (unsigned worker = 0; worker < runtime->pool->threads; worker++)
        work.seen[worker] = new_seen(scratch);
    work.room = (work.partners.row_count + 1) * ROW;
    work.features = ARENA_NEW(scratch, int32_t, anchors * work.room);
    ds_pool_run(runtime->pool, anchors, describe_task, &work);
    return work;
}

// A counting sort.
struct pair_table ds_pair_table(const struct oriented_scan *target, size_t points,
                                struct arena *keep, const struct runtime *runtime) {
    size_t anchors = MIN(target->count, MIN(points, MAX_ANCHORS));
    struct describing work = described(target, anchors, runtime);
    uint32_t *starts = ARENA_NEW(keep, uint32_t, PAIR_KEYS + 2);
    memset(starts, 0, (PAIR_KEYS + 2) * sizeof *starts);
    for (size_t anchor = 0; anchor < anchors; anchor++)
        for (size_t i = anchor * work.room, end = i + work.counts[anchor]; i < end; i++)
            starts[(work.features[i] >> SPIN_BITS) + 2]++;
    for (size_t key = 0; key < PAIR_KEYS; key++)
        starts[key + 2] += starts[key + 1];
    uint16_t *rivals = ARENA_NEW(keep, uint16_t, starts[PAIR_KEYS + 1]);
    for (size_t anchor = 0; anchor < anchors; anchor++)
        for (size_t i = anchor * work.room, end = i + work.counts[anchor]; i < end; i++)
            rivals[starts[(work.features[i] >> SPIN_BITS) + 1]++] =
                (uint16_t)(anchor << SPIN_BITS | (work.features[i] & (SPINS - 1)));
    return (struct pair_table){target->points, anchors, starts, rivals};
}

struct table_order {
    const struct oriented_scan *scan;
    size_t points;
};

static const void *build_table(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    const struct table_order *order = argument;
    struct arena_mark unbuilt = keep->top;
    struct pair_table *table = ARENA_NEW(keep, struct pair_table, 1);
    *table = ds_pair_table(order->scan, order->points, keep, runtime);
    if (!watch_stopped(runtime->watch))
        return table;
    ds_arena_rewind(keep, unbuilt);
    return NULL;
}

const struct pair_table *ds_kept_pair_table(struct model *target, const struct overlap *overlap,
                                            size_t points) {
    struct part_key key = {build_table, overlap->kept, {(double)points}};
    return overlap->kept
               ? ds_cache_part(&target->cache, key, &(struct table_order){overlap->kept, points},
                               overlap->base.runtime)
               : NULL;
}

// A key's weight is its information about the anchor, in bits. The commonest keys, as of two points
// on one wall, would take most of the time and carry none. A part's features reach each spin at
// most once, so with MAX_ANCHORS of them, of up to MAX_WEIGHT, two spins' sum fits 16 bits.
static void count_votes(const struct pair_table *table, const struct workspace *workspace,
                        size_t count) {
    uint32_t common = (uint32_t)table->anchor_count / 2 + 1;
    int32_t *features = workspace->features;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t *start = &table->starts[(features[kept] = features[i]) >> SPIN_BITS];
        __builtin_prefetch(table->rivals + *start);
        kept += start[1] - start[0] - 1 < common;
    }
    int16_t *votes = memset(workspace->votes, 0, table->anchor_count * SPINS * sizeof *votes);
    for (size_t i = 0; i < kept; i++) {
        const uint32_t *start = &table->starts[features[i] >> SPIN_BITS];
        uint32_t size = start[1] - start[0], azimuth = features[i] & (SPINS - 1);
        int weight = MIN(2 + __builtin_clz(size) - __builtin_clz(common), MAX_WEIGHT);
        for (const uint16_t *rival = table->rivals + *start, *end = rival + size; rival < end;
             rival++) {
            int16_t *cell = &votes[(*rival & -SPINS) | ((*rival - azimuth) & (SPINS - 1))];
            *cell = (int16_t)(*cell + weight);
        }
    }
}

// Two azimuths that are each rounded differ by either of two neighbouring spins. The votes have a
// spare one at their end.
static void find_peaks(const struct pair_table *table, const struct workspace *workspace) {
    static const int16_t WRAPS[SPINS] = {[SPINS - 1] = -1};
    for (size_t anchor = 0; anchor < table->anchor_count; anchor++) {
        const int16_t *ring = workspace->votes + anchor * SPINS;
        int16_t best = (int16_t)(ring[SPINS - 1] + ring[0]);
        _Pragma("GCC unroll 1") // a loop becomes vectors; unrolled, it stays scalar
            for (size_t spin = 0; spin < SPINS; spin++) best =
                MAX(best, (int16_t)((ring[spin] + ring[spin + 1]) & ~WRAPS[spin]));
        workspace->peaks[anchor] = best;
    }
}

// The anchor with the highest peak that is at least `gap` from those picked, or NULL.
static const struct oriented_point *best_anchor(const struct pair_table *table,
                                                const int16_t *peaks, const struct point *picked,
                                                size_t count, float gap) {
    const struct oriented_point *best = NULL;
    int16_t highest = 0;
    for (size_t anchor = 0; anchor < table->anchor_count; anchor++) {
        if (peaks[anchor] <= highest)
            continue;
        size_t far = 0;
        while (far < count && point_distance2(table->anchors[anchor].at, picked[far]) >= gap * gap)
            far++;
        best = far == count ? &table->anchors[anchor] : best;
        highest = (int16_t)(far == count ? peaks[anchor] : highest);
    }
    return best;
}

// The pose that lays a part's frame on an anchor, at the spin with the most votes.
static struct candidate candidate_at(const struct pair_table *table,
                                     const struct workspace *workspace, const struct pose *frame,
                                     const struct oriented_point *anchor) {
    size_t index = (size_t)(anchor - table->anchors), spin = 0;
    const int16_t *ring = workspace->votes + index * SPINS, peak = workspace->peaks[index];
    while (ring[spin] + ring[(spin + 1) % SPINS] != peak)
        spin++;
    double angle = ((double)spin + (double)ring[(spin + 1) % SPINS] / peak) * 2 * PI / SPINS;
    struct pose spun = pose_rotated(frame, (struct vec){{0, 0, 1}}, angle, (struct vec){{0}});
    struct pose onto = frame_at(anchor->at, vec_of(anchor->normal)), back = ds_pose_inverse(&onto);
    struct pose pose = ds_pose_product(&back, &spun);
    return (struct candidate){.pose = ds_pose_narrowed(&pose), .score = peak};
}

struct pair_vote {
    const struct overlap *overlap;
    struct partners partners;
    struct pair_table table;
    struct workspace *workspaces;
    struct candidate *candidates;
};

// Without viewpoints, two parts share an anchor: one for each way that it may face.
static void vote_task(void *argument, size_t part, unsigned worker) {
    const struct pair_vote *work = argument;
    const struct overlap *overlap = work->overlap;
    const struct workspace *workspace = &work->workspaces[worker];
    struct candidate *candidates = work->candidates + part * PICKS_PER_PART;
    for (size_t i = 0; i < PICKS_PER_PART; i++)
        candidates[i].score = 0;
    if (ds_watch_poll(overlap->base.runtime->watch, worker))
        return;
    const struct oriented_point *anchor =
        &overlap->scans[0].points[part >> !overlap->has_viewpoints];
    struct pose frame =
        frame_at(anchor->at,
                 vec_scale(vec_of(anchor->normal), !overlap->has_viewpoints && part % 2 ? -1 : 1));
    count_votes(&work->table, workspace,
                features_at(&work->partners, &frame, overlap->base.runtime->kernels,
                            workspace->seen, workspace->features));
    find_peaks(&work->table, workspace);
    struct point picked[PICKS_PER_PART];
    for (size_t i = 0; i < PICKS_PER_PART; i++) {
        const struct oriented_point *best =
            best_anchor(&work->table, workspace->peaks, picked, i, PICK_GAP * (float)overlap->cell);
        if (!best)
            return;
        picked[i] = best->at;
        candidates[i] = candidate_at(&work->table, workspace, &frame, best);
    }
}

void ds_vote_point_pairs(const struct overlap *overlap, const struct pair_table *table,
                         struct pair_level level, struct candidates *candidates) {
    const struct runtime *runtime = overlap->base.runtime;
    struct arena *scratch = runtime->scratch;
    struct arena_mark mark = scratch->top;
    size_t points = MIN(level.points, MAX_ANCHORS);
    struct pair_vote work = {.overlap = overlap,
                             .partners = partners_of(&overlap->scans[0], points),
                             .workspaces =
                                 ARENA_NEW(scratch, struct workspace, runtime->pool->threads),
                             .candidates = candidates->items + candidates->count};
    for (struct workspace *workspace = work.workspaces;
         workspace < work.workspaces + runtime->pool->threads; workspace++) {
        *workspace = (struct workspace){
            new_seen(scratch), ARENA_NEW(scratch, int32_t, points + (size_t)2 * ROW),
            ARENA_NEW(scratch, int16_t, points * SPINS + 1), ARENA_NEW(scratch, int16_t, points)};
    }
    work.table = table ? *table : ds_pair_table(&overlap->scans[1], points, scratch, runtime);
    size_t parts = MIN(level.parts, overlap->scans[0].count << !overlap->has_viewpoints);
    ds_pool_run(runtime->pool, parts, vote_task, &work);
    for (size_t i = 0; i < parts * PICKS_PER_PART; i++)
        if (work.candidates[i].score > 0)
            candidates->items[candidates->count++] = work.candidates[i];
    ds_arena_rewind(scratch, mark);
}
