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

// A counting sort.
struct pair_table ds_pair_table(const struct oriented_scan *target, size_t points,
                                struct arena *keep, const struct runtime *runtime) {
    struct arena *scratch = runtime->scratch;
    uint32_t *seen = new_seen(scratch);
    points = MIN(points, MAX_ANCHORS);
    struct partners partners = partners_of(target, points);
    size_t wanted = MIN(target->count, points), count = 0;
    struct pair_table table = {target->points, 0, ARENA_NEW(keep, uint32_t, PAIR_KEYS + 2), NULL};
    memset(table.starts, 0, (PAIR_KEYS + 2) * sizeof *table.starts);
    int32_t *features = ARENA_NEW(scratch, int32_t, (wanted * partners.row_count + 1) * ROW);
    size_t *ends = ARENA_NEW(scratch, size_t, wanted);
    while (table.anchor_count < wanted && !ds_watch_poll(runtime->watch, 0)) {
        const struct oriented_point *anchor = &table.anchors[table.anchor_count];
        struct pose frame = frame_at(anchor->at, vec_of(anchor->normal));
        size_t end =
            count + features_at(&partners, &frame, runtime->kernels, seen, features + count);
        for (; count < end; count++)
            table.starts[(features[count] >> SPIN_BITS) + 2]++;
        ends[table.anchor_count++] = end;
    }
    for (size_t key = 0; key < PAIR_KEYS; key++)
        table.starts[key + 2] += table.starts[key + 1];
    table.rivals = ARENA_NEW(keep, uint16_t, count);
    for (size_t anchor = 0, i = 0; anchor < table.anchor_count && !ds_watch_poll(runtime->watch, 0);
         anchor++)
        for (; i < ends[anchor]; i++)
            table.rivals[table.starts[(features[i] >> SPIN_BITS) + 1]++] =
                (uint16_t)(anchor << SPIN_BITS | (features[i] & (SPINS - 1)));
    return table;
}

// A key's weight is its information about the anchor, in bits. The commonest keys, as of two points
// on one wall, would take most of the time and carry none. A part's features reach each spin at
// most once, so with MAX_ANCHORS of them, of up to MAX_WEIGHT, two spins' sum fits 16 bits.
static void count_votes(const struct pair_table *table, const struct workspace *workspace,
                        size_t count) {
    uint32_t common = (uint32_t)table->anchor_count / 2 + 1;
    memset(workspace->votes, 0, table->anchor_count * SPINS * sizeof *workspace->votes);
    for (size_t i = 0; i < count; i++) {
        const uint32_t *start = &table->starts[workspace->features[i] >> SPIN_BITS];
        uint32_t size = start[1] - start[0], azimuth = workspace->features[i] & (SPINS - 1);
        if (size == 0 || size > common)
            continue;
        int weight = MIN(2 + __builtin_clz(size) - __builtin_clz(common), MAX_WEIGHT);
        for (const uint16_t *rival = table->rivals + *start, *end = rival + size; rival < end;
             rival++) {
            int16_t *votes =
                &workspace->votes[(*rival & -SPINS) | ((*rival - azimuth) & (SPINS - 1))];
            *votes = (int16_t)(*votes + weight);
        }
    }
}

// Two azimuths that are each rounded differ by either of two neighbouring spins.
static void find_peaks(const struct pair_table *table, const struct workspace *workspace) {
    for (size_t anchor = 0; anchor < table->anchor_count; anchor++) {
        const int16_t *ring = workspace->votes + anchor * SPINS;
        int16_t best = 0, next[SPINS];
        memcpy(next, ring + 1, (SPINS - 1) * sizeof *ring);
        next[SPINS - 1] = ring[0];
        _Pragma("GCC unroll 1") // a loop becomes vectors; unrolled, it stays scalar
            for (size_t spin = 0; spin < SPINS; spin++) best =
                MAX(best, (int16_t)(ring[spin] + next[spin]));
        workspace->peaks[anchor] = best;
    }
}

// Takes the best anchor that is left, and rules out those near it.
static struct candidate pick(const struct pair_table *table, const struct workspace *workspace,
                             const struct pose *frame, float gap) {
    size_t best = 0, spin = 0;
    for (size_t anchor = 1; anchor < table->anchor_count; anchor++)
        best = workspace->peaks[anchor] > workspace->peaks[best] ? anchor : best;
    const struct oriented_point *anchor = &table->anchors[best];
    const int16_t *ring = workspace->votes + best * SPINS, peak = workspace->peaks[best];
    if (peak == 0)
        return (struct candidate){.score = 0};
    while (ring[spin] + ring[(spin + 1) % SPINS] != peak)
        spin++;
    double angle = ((double)spin + (double)ring[(spin + 1) % SPINS] / peak) * 2 * PI / SPINS;
    struct pose spun = pose_rotated(frame, (struct vec){{0, 0, 1}}, angle, (struct vec){{0}});
    struct pose onto = frame_at(anchor->at, vec_of(anchor->normal)), back = ds_pose_inverse(&onto);
    struct pose pose = ds_pose_product(&back, &spun);
    for (size_t other = 0; other < table->anchor_count; other++)
        if (point_distance2(table->anchors[other].at, anchor->at) < gap * gap)
            workspace->peaks[other] = 0;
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
    for (size_t i = 0; i < PICKS_PER_PART; i++)
        candidates[i] = pick(&work->table, workspace, &frame, PICK_GAP * (float)overlap->cell);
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
            ARENA_NEW(scratch, int16_t, points * SPINS), ARENA_NEW(scratch, int16_t, points)};
    }
    work.table = table ? *table : ds_pair_table(&overlap->scans[1], points, scratch, runtime);
    size_t parts = MIN(level.parts, overlap->scans[0].count << !overlap->has_viewpoints);
    ds_pool_run(runtime->pool, parts, vote_task, &work);
    for (size_t i = 0; i < parts * PICKS_PER_PART; i++)
        if (work.candidates[i].score > 0)
            candidates->items[candidates->count++] = work.candidates[i];
    ds_arena_rewind(scratch, mark);
}
