#include "judge/verify_points.h"

#include "match/noise.h"
#include "match/refine.h"
#include "match/symmetry.h"
#include "support/watch.h"

enum {
    MAX_POINTS = 1 << 16,     // show a feature that holds one point in five thousand
    MAX_DISCRIMINATING = 192, // of either kind
    PER_DIRECTION = 8,        // so that one or two strays among them do not decide
    END_POINTS = 16,          // enough discordant points for a significant lead
    MAX_CONSTRAINING = 6 * PER_DIRECTION + 4 * END_POINTS,
    POLISH_POINTS = 512,
    POLISH_STEPS = 6,
};

struct verifier ds_verifier(const struct problem *problem) {
    struct arena *scratch = problem->runtime->scratch;
    const struct cloud *sample = &problem->scan.batch.cloud;
    return (struct verifier){
        .problem = problem,
        .points = problem->scan.batch,
        .u = ARENA_NEW(scratch, float, sample->count),
        .rival_u = ARENA_NEW(scratch, float, sample->count),
        .misfits = ds_cloud_allocate(MAX_DISCRIMINATING, sample->colors, scratch),
        .discordant = ds_cloud_allocate(MAX_DISCRIMINATING, sample->colors, scratch),
        .constraining = ds_cloud_allocate(MAX_CONSTRAINING, sample->colors, scratch)};
}

static void note_misfits(struct verifier *verifier, size_t end) {
    for (; verifier->measured < end; verifier->measured++) {
        bool misfit = verifier->u[verifier->measured] > UNEXPLAINED;
        verifier->unexplained += misfit;
        verifier->strained += !misfit && verifier->u[verifier->measured] > EXPLAINED;
        if (verifier->misfits.count == MAX_DISCRIMINATING)
            continue;
        verifier->misfit_span = verifier->measured + 1;
        if (misfit)
            cloud_append(&verifier->misfits, &verifier->points.cloud, verifier->measured);
    }
}

void ds_verify_leader(struct verifier *verifier, const struct hypothesis *leader) {
    verifier->leader = leader;
    verifier->measured = verifier->unexplained = verifier->strained = verifier->misfits.count = 0;
    ds_read_points(leader, verifier->u);
    note_misfits(verifier, leader->count);
}

// The points of the whole scan that lie farthest along a direction, in the scan's coordinates.
static struct cloud end_of(const struct scan *scan, struct point direction, struct arena *scratch) {
    const struct cloud *whole = &scan->whole;
    size_t farthest[END_POINTS], count = 0, stride = divide_up(whole->count, MAX_POINTS);
    float heights[END_POINTS];
    for (size_t i = 0; i < whole->count; i += stride) {
        float height = point_dot(whole->points[i], direction);
        if (count == END_POINTS && height <= heights[count - 1])
            continue;
        size_t at = count < END_POINTS ? count++ : count - 1;
        for (; at > 0 && heights[at - 1] < height; at--) {
            heights[at] = heights[at - 1];
            farthest[at] = farthest[at - 1];
        }
        heights[at] = height;
        farthest[at] = i;
    }
    struct cloud end = ds_cloud_allocate(END_POINTS, whole->colors, scratch);
    for (size_t i = 0; i < count; i++) {
        cloud_append(&end, whole, farthest[i]);
        end.points[i] = point_sub(end.points[i], point_of(scan->center));
    }
    return end;
}

// A small translation along a bar may show only at the scan's very end, which a sample misses.
static void add_overhanging_end(struct verifier *verifier, struct vec direction) {
    const struct problem *problem = verifier->problem;
    struct arena_mark mark = problem->runtime->scratch->top;
    struct rotation back = ds_rotation_transposed(&verifier->leader->pose.rotation);
    struct cloud end =
        end_of(&problem->scan, point_of(rotate(&back, direction)), problem->runtime->scratch);
    struct batch points = ds_batch_of(&end, problem->runtime->scratch);
    float u[END_POINTS];
    ds_measure_points(problem, verifier->leader, &points, 0, end.count, u);
    size_t before = verifier->constraining.count;
    for (size_t i = 0; i < end.count && verifier->constraining.count < MAX_CONSTRAINING; i++)
        if (u[i] > EXPLAINED)
            cloud_append(&verifier->constraining, &end, i);
    verifier->overhangs |= verifier->constraining.count - before >= END_POINTS / 4;
    ds_arena_rewind(problem->runtime->scratch, mark);
}

void ds_find_constraining(struct verifier *verifier, const struct eigenvectors *eigen) {
    const struct hypothesis *h = verifier->leader;
    verifier->constraining.count = 0;
    for (int direction = 0; direction < eigen->weak_count; direction++) {
        size_t end = verifier->constraining.count + PER_DIRECTION;
        for (size_t i = 0; i < h->count && verifier->constraining.count < end; i++)
            if (verifier->u[i] < EXPLAINED &&
                ds_constrains(verifier->problem, h, i, eigen, direction))
                cloud_append(&verifier->constraining, &h->batch->cloud, i);
    }
    verifier->overhangs = false;
    for (int direction = 0; direction < eigen->weak_count && verifier->problem->scan.weight > 1;
         direction++) {
        struct vec translation = eigen->twists[direction].translation;
        for (int way = -1; way <= 1 && vec_length(translation) > verifier->problem->radius / 2;
             way += 2)
            add_overhanging_end(verifier, vec_scale(translation, way));
    }
}

// A sample of which no more can be drawn does not end on a whole row.
static size_t row_start(size_t index) {
    return index / ROW * ROW;
}

bool ds_verify_more(struct verifier *verifier) {
    const struct problem *problem = verifier->problem;
    size_t end = MIN(MIN(4 * verifier->measured, MAX_POINTS), problem->scan.whole.count);
    if (end <= verifier->measured || ds_watch_poll(problem->runtime->watch, 0))
        return false;
    if (end > verifier->points.cloud.count) {
        struct arena *scratch = problem->runtime->scratch;
        verifier->points = ds_scan_more(&problem->scan, end, scratch);
        verifier->u =
            memcpy(ARENA_NEW(scratch, float, end), verifier->u, verifier->measured * sizeof(float));
        verifier->rival_u = ARENA_NEW(scratch, float, end);
        end = verifier->points.cloud.count; // fewer, if points repeat
    }
    if (end <= verifier->measured)
        return false;
    ds_measure_points(problem, verifier->leader, &verifier->points, row_start(verifier->measured),
                      end, verifier->u);
    note_misfits(verifier, end);
    return true;
}

static void append_first(struct cloud *to, const struct cloud *from, size_t count) {
    for (size_t i = 0; i < MIN(count, from->count); i++)
        cloud_append(to, from, i);
}

struct batch ds_discriminating_points(const struct verifier *verifier, size_t even, size_t odd) {
    struct arena *scratch = verifier->problem->runtime->scratch;
    struct cloud cloud =
        ds_cloud_allocate(even + 2 * odd + MAX_CONSTRAINING, verifier->misfits.colors, scratch);
    append_first(&cloud, &verifier->points.cloud, even);
    append_first(&cloud, &verifier->misfits, odd);
    append_first(&cloud, &verifier->discordant, odd);
    append_first(&cloud, &verifier->constraining, MAX_CONSTRAINING);
    return ds_batch_of(&cloud, scratch);
}

struct pose ds_refine_on_discriminating(const struct verifier *verifier, const struct pose *pose) {
    const struct problem *problem = verifier->problem;
    struct arena_mark mark = problem->runtime->scratch->top;
    struct batch points = ds_discriminating_points(verifier, POLISH_POINTS, MAX_DISCRIMINATING);
    struct hypothesis start =
        ds_hypothesis_on(verifier->leader, &points, problem->runtime->scratch);
    struct hypothesis moved =
        ds_hypothesis_on(verifier->leader, &points, problem->runtime->scratch);
    start.pose = moved.pose = *pose;
    moved.widths.distance *= 8; // three halvings, in which the misfits pull
    ds_measure(problem, &start, SIZE_MAX);
    ds_refine(problem, &moved, SIZE_MAX, POLISH_STEPS);
    moved.widths = start.widths;
    struct comparison comparison = ds_compare(problem, &moved, &start);
    bool better = ds_is_significant(comparison.discordant) || comparison.z > CLEAR_Z / 2;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return better ? moved.pose : *pose;
}

static void measure_rival(const struct verifier *verifier, const struct pose *pose,
                          const struct batch *points, size_t first, size_t end, float *u) {
    struct hypothesis rival = *verifier->leader;
    rival.pose = *pose;
    ds_measure_points(verifier->problem, &rival, points, first, end, u);
}

// The stored discordant points are only some of those that the rival may lose, so `won` is an
// underestimate.
static struct discordance count_on_discriminating(const struct verifier *verifier,
                                                  const struct pose *rival) {
    struct arena_mark mark = verifier->problem->runtime->scratch->top;
    struct batch points = ds_discriminating_points(verifier, 0, MAX_DISCRIMINATING);
    float mine[2 * MAX_DISCRIMINATING], theirs[2 * MAX_DISCRIMINATING];
    points.cloud.count -= verifier->constraining.count; // they may be among the discordant too
    measure_rival(verifier, &verifier->leader->pose, &points, 0, points.cloud.count, mine);
    measure_rival(verifier, rival, &points, 0, points.cloud.count, theirs);
    struct discordance found = {.unexplained = (double)verifier->unexplained};
    for (size_t i = 0; i < points.cloud.count; i++) {
        found.won += mine[i] < EXPLAINED && theirs[i] > UNEXPLAINED;
        found.lost += i < verifier->misfits.count && theirs[i] < EXPLAINED;
    }
    found.lost *= (double)verifier->measured / (double)verifier->misfit_span;
    ds_arena_rewind(verifier->problem->runtime->scratch, mark);
    return found;
}

static void count_discordant(struct verifier *verifier, size_t first, size_t end,
                             struct discordance *found) {
    for (size_t i = first; i < end; i++) {
        bool won = verifier->u[i] < EXPLAINED && verifier->rival_u[i] > UNEXPLAINED;
        found->won += won;
        found->lost += verifier->rival_u[i] < EXPLAINED && verifier->u[i] > UNEXPLAINED;
        found->unexplained += verifier->u[i] > UNEXPLAINED;
        if (won && verifier->discordant.count < MAX_DISCRIMINATING)
            cloud_append(&verifier->discordant, &verifier->points.cloud, i);
    }
}

// Whether no number of points could decide, because the misfits grow faster than any lead.
static bool is_hopeless(struct discordance w) {
    return fabs(w.won - w.lost) + 3 * sqrt(w.won + w.lost + 4) < w.unexplained;
}

// Testing each triangle once is worth it where that takes fewer queries than the scan has points.
static bool is_symmetric_rival(const struct verifier *verifier, const struct pose *rival) {
    const struct problem *problem = verifier->problem;
    return model_is_mesh(problem->model) && !problem->colored_surface &&
           problem->model->mesh.triangle_count + verifier->leader->count <
               MIN(problem->scan.whole.count, MAX_POINTS) &&
           ds_differ_by_exact_symmetry(problem, verifier->leader, rival);
}

static enum outcome count_on_all(struct verifier *verifier, const struct pose *rival) {
    struct discordance found = {0};
    verifier->discordant.count = 0;
    for (size_t done = 0, end = verifier->leader->count;;
         done = end, end = MIN(4 * end, verifier->measured)) {
        measure_rival(verifier, rival, &verifier->points, row_start(done), end, verifier->rival_u);
        count_discordant(verifier, done, end, &found);
        if (ds_is_decisive(found))
            return RULED_OUT;
        if (ds_is_significant((struct discordance){found.lost, found.won, 0}))
            return WINS;
        if (is_hopeless(found) ||
            (done == 0 && found.won + found.lost == 0 && is_symmetric_rival(verifier, rival)) ||
            (end == verifier->measured && !ds_verify_more(verifier)))
            return TIED;
    }
}

enum outcome ds_verify_rival(struct verifier *verifier, struct pose *rival, bool thorough) {
    struct discordance found = count_on_discriminating(verifier, rival);
    bool hopeful = ds_is_significant((struct discordance){found.lost, found.won, 0});
    enum outcome outcome = ds_is_decisive(found) ? RULED_OUT
                           : thorough || hopeful ? count_on_all(verifier, rival)
                                                 : TIED;
    if (outcome != RULED_OUT)
        return outcome;
    // The rival may lose only because it has not converged along a weak direction. So it is refined
    // on the discordant points, and compared again.
    struct pose polished = ds_refine_on_discriminating(verifier, rival);
    if (ds_problem_gap(verifier->problem, &polished, rival) == 0)
        return RULED_OUT;
    *rival = polished;
    return count_on_all(verifier, rival);
}
