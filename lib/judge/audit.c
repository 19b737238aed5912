#include "judge/audit.h"

#include "measure/noise.h"
#include "refine/refine.h"
#include "support/watch.h"

enum {
    MAX_POINTS = 1 << 16, // show a feature that holds one point in five thousand
    MAX_TELLING = 192,    // of either kind
    MODE_HOLDERS = 8,     // so that one or two strays among them do not decide
    END_POINTS = 16,      // enough witnesses to carry a vote
    MAX_HOLDERS = 6 * MODE_HOLDERS + 4 * END_POINTS,
    POLISH_POINTS = 512,
    POLISH_STEPS = 6,
};

struct audit ds_audit(const struct problem *problem) {
    struct arena *scratch = problem->runtime->scratch;
    const struct cloud *sample = &problem->scan.batch.cloud;
    return (struct audit){.problem = problem,
                          .points = problem->scan.batch,
                          .u = ARENA_NEW(scratch, float, sample->count),
                          .rival_u = ARENA_NEW(scratch, float, sample->count),
                          .misfits = ds_cloud_allocate(MAX_TELLING, sample->colors, scratch),
                          .witnesses = ds_cloud_allocate(MAX_TELLING, sample->colors, scratch),
                          .holders = ds_cloud_allocate(MAX_HOLDERS, sample->colors, scratch)};
}

static void note_misfits(struct audit *audit, size_t end) {
    for (; audit->measured < end; audit->measured++) {
        bool misfit = audit->u[audit->measured] > UNEXPLAINED;
        audit->unexplained += misfit;
        audit->strained += !misfit && audit->u[audit->measured] > EXPLAINED;
        if (audit->misfits.count == MAX_TELLING)
            continue;
        audit->misfit_span = audit->measured + 1;
        if (misfit)
            cloud_append(&audit->misfits, &audit->points.cloud, audit->measured);
    }
}

void ds_audit_lead(struct audit *audit, const struct hypothesis *leader) {
    audit->leader = leader;
    audit->measured = audit->unexplained = audit->strained = audit->misfits.count = 0;
    ds_read_points(leader, audit->u);
    note_misfits(audit, leader->count);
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

// A scan that has slid a little may show it only at its very end, which a sample misses.
static void hold_by_end(struct audit *audit, struct vec direction) {
    const struct problem *problem = audit->problem;
    struct arena_mark mark = problem->runtime->scratch->top;
    struct rotation back = ds_rotation_transposed(&audit->leader->pose.rotation);
    struct cloud end =
        end_of(&problem->scan, point_of(rotate(&back, direction)), problem->runtime->scratch);
    struct batch points = ds_batch_of(&end, problem->runtime->scratch);
    float u[END_POINTS];
    ds_measure_points(problem, audit->leader, &points, 0, end.count, u);
    size_t before = audit->holders.count;
    for (size_t i = 0; i < end.count && audit->holders.count < MAX_HOLDERS; i++)
        if (u[i] > EXPLAINED)
            cloud_append(&audit->holders, &end, i);
    audit->overhangs |= audit->holders.count - before >= END_POINTS / 4;
    ds_arena_rewind(problem->runtime->scratch, mark);
}

void ds_audit_hold(struct audit *audit, const struct modes *modes) {
    const struct hypothesis *h = audit->leader;
    audit->holders.count = 0;
    for (int mode = 0; mode < modes->soft_count; mode++) {
        size_t end = audit->holders.count + MODE_HOLDERS;
        for (size_t i = 0; i < h->count && audit->holders.count < end; i++)
            if (audit->u[i] < EXPLAINED && ds_holds_mode(audit->problem, h, i, modes, mode))
                cloud_append(&audit->holders, &h->batch->cloud, i);
    }
    audit->overhangs = false;
    for (int mode = 0; mode < modes->soft_count && audit->problem->scan.weight > 1; mode++) {
        struct vec slide = modes->twists[mode].shift;
        for (int way = -1; way <= 1 && vec_length(slide) > audit->problem->scale / 2; way += 2)
            hold_by_end(audit, vec_scale(slide, way));
    }
}

// A sample of which no more can be drawn does not end on a whole row.
static size_t row_start(size_t index) {
    return index / ROW * ROW;
}

bool ds_audit_grow(struct audit *audit) {
    const struct problem *problem = audit->problem;
    size_t end = MIN(MIN(4 * audit->measured, MAX_POINTS), problem->scan.whole.count);
    if (end <= audit->measured || ds_watch_poll(problem->runtime->watch, 0))
        return false;
    if (end > audit->points.cloud.count) {
        struct arena *scratch = problem->runtime->scratch;
        audit->points = ds_scan_more(&problem->scan, end, scratch);
        audit->u =
            memcpy(ARENA_NEW(scratch, float, end), audit->u, audit->measured * sizeof(float));
        audit->rival_u = ARENA_NEW(scratch, float, end);
        end = audit->points.cloud.count; // fewer, if points repeat
    }
    if (end <= audit->measured)
        return false;
    ds_measure_points(problem, audit->leader, &audit->points, row_start(audit->measured), end,
                      audit->u);
    note_misfits(audit, end);
    return true;
}

static void append_first(struct cloud *to, const struct cloud *from, size_t count) {
    for (size_t i = 0; i < MIN(count, from->count); i++)
        cloud_append(to, from, i);
}

struct batch ds_audit_telling(const struct audit *audit, size_t even, size_t odd) {
    struct arena *scratch = audit->problem->runtime->scratch;
    struct cloud cloud =
        ds_cloud_allocate(even + 2 * odd + MAX_HOLDERS, audit->misfits.colors, scratch);
    append_first(&cloud, &audit->points.cloud, even);
    append_first(&cloud, &audit->misfits, odd);
    append_first(&cloud, &audit->witnesses, odd);
    append_first(&cloud, &audit->holders, MAX_HOLDERS);
    return ds_batch_of(&cloud, scratch);
}

struct pose ds_audit_polish(const struct audit *audit, const struct pose *pose) {
    const struct problem *problem = audit->problem;
    struct arena_mark mark = problem->runtime->scratch->top;
    struct batch points = ds_audit_telling(audit, POLISH_POINTS, MAX_TELLING);
    struct hypothesis start = ds_hypothesis_on(audit->leader, &points, problem->runtime->scratch);
    struct hypothesis moved = ds_hypothesis_on(audit->leader, &points, problem->runtime->scratch);
    start.pose = moved.pose = *pose;
    moved.widths.distance *= 8; // three halvings, in which the misfits pull
    ds_measure(problem, &start, SIZE_MAX);
    ds_refine(problem, &moved, SIZE_MAX, POLISH_STEPS);
    moved.widths = start.widths;
    struct contest contest = ds_compare(problem, &moved, &start);
    bool better = ds_witnesses_agree(contest.witnesses) || contest.z > CLEAR_Z / 2;
    ds_arena_rewind(problem->runtime->scratch, mark);
    return better ? moved.pose : *pose;
}

static void measure_rival(const struct audit *audit, const struct pose *pose,
                          const struct batch *points, size_t first, size_t end, float *u) {
    struct hypothesis rival = *audit->leader;
    rival.pose = *pose;
    ds_measure_points(audit->problem, &rival, points, first, end, u);
}

// The witnesses are only some of the points that the rival may lose, so `won` errs on its side.
static struct witnesses ask_telling(const struct audit *audit, const struct pose *rival) {
    struct arena_mark mark = audit->problem->runtime->scratch->top;
    struct batch points = ds_audit_telling(audit, 0, MAX_TELLING);
    float mine[2 * MAX_TELLING], theirs[2 * MAX_TELLING];
    points.cloud.count -= audit->holders.count; // they may be among the witnesses too
    measure_rival(audit, &audit->leader->pose, &points, 0, points.cloud.count, mine);
    measure_rival(audit, rival, &points, 0, points.cloud.count, theirs);
    struct witnesses found = {.unexplained = (double)audit->unexplained};
    for (size_t i = 0; i < points.cloud.count; i++) {
        found.won += mine[i] < EXPLAINED && theirs[i] > UNEXPLAINED;
        found.lost += i < audit->misfits.count && theirs[i] < EXPLAINED;
    }
    found.lost *= (double)audit->measured / (double)audit->misfit_span;
    ds_arena_rewind(audit->problem->runtime->scratch, mark);
    return found;
}

static void count_witnesses(struct audit *audit, size_t first, size_t end,
                            struct witnesses *found) {
    for (size_t i = first; i < end; i++) {
        bool won = audit->u[i] < EXPLAINED && audit->rival_u[i] > UNEXPLAINED;
        found->won += won;
        found->lost += audit->rival_u[i] < EXPLAINED && audit->u[i] > UNEXPLAINED;
        found->unexplained += audit->u[i] > UNEXPLAINED;
        if (won && audit->witnesses.count < MAX_TELLING)
            cloud_append(&audit->witnesses, &audit->points.cloud, i);
    }
}

// Whether no number of points could decide, as the misfits grow faster than any lead.
static bool is_hopeless(struct witnesses w) {
    return fabs(w.won - w.lost) + 3 * sqrt(w.won + w.lost + 4) < w.unexplained;
}

static enum outcome ask_all(struct audit *audit, const struct pose *rival) {
    struct witnesses found = {0};
    audit->witnesses.count = 0;
    for (size_t done = 0, end = audit->leader->count;;
         done = end, end = MIN(4 * end, audit->measured)) {
        measure_rival(audit, rival, &audit->points, row_start(done), end, audit->rival_u);
        count_witnesses(audit, done, end, &found);
        if (ds_witnesses_decide(found))
            return RULED_OUT;
        if (ds_witnesses_agree((struct witnesses){found.lost, found.won, 0}))
            return WINS;
        if (is_hopeless(found) || (end == audit->measured && !ds_audit_grow(audit)))
            return TIED;
    }
}

enum outcome ds_audit_rival(struct audit *audit, struct pose *rival, bool thorough) {
    struct witnesses found = ask_telling(audit, rival);
    bool hopeful = ds_witnesses_agree((struct witnesses){found.lost, found.won, 0});
    enum outcome outcome = ds_witnesses_decide(found) ? RULED_OUT
                           : thorough || hopeful      ? ask_all(audit, rival)
                                                      : TIED;
    if (outcome != RULED_OUT)
        return outcome;
    // The witnesses may be all that holds the rival along some direction, and be glad to move it.
    struct pose polished = ds_audit_polish(audit, rival);
    if (ds_problem_gap(audit->problem, &polished, rival) == 0)
        return RULED_OUT;
    *rival = polished;
    return ask_all(audit, rival);
}
