#include "search/fit.h"

#include "search/color.h"
#include "support/pool.h"

enum { TASK_ROWS = 4 };                   // about ten microseconds of queries
static const double REACH_TOLERANCES = 3; // the verdict looks this far out for near misses
// A point keeps its neighbour while it drifts less than this, in spacings. A plane is as good from
// the next sample over, but a stale twin would hold the pose back.
static const double STILL_PLANE = 0.4, STILL_TWIN = 0.03;
static const double MIN_TWIN_SHARE = 0.05;
static const double TWIN_CONTRAST = 1.5;    // spacing over noise below which twins cannot be told
static const double FIRST_CUT = 0.08;       // in scales: what the coarse fit may still be off by
static const double MIN_JUDGING_CUT = 0.02; // in scales: finer differences may be sampling
static const double DECISIVE_SIGMAS = 3, DECISIVE_RATIO = 4;

struct fit ds_fit_start(const struct side *side, const struct pose *pose) {
    struct fit fit = {.pose = *pose, .twin_share = 0.5, .twin_sigma = INFINITY, .gain = {1, 1, 1}};
    fit.rows = ARENA_NEW(side->runtime->scratch, struct contacts,
                         divide_up(side->probe.surface.cloud.count, ROW));
    fit.cut = MAX(side->tolerance, FIRST_CUT * side->scale);
    fit.sigma = fit.cut / 4;
    return fit;
}

struct touch {
    const struct side *side;
    struct contacts *rows;
    struct pose32 pose;
    size_t count, known_rows;
    float still2, reach;
};

static void set_neighbour(const struct side *side, struct contacts *row, size_t lane,
                          uint32_t slot) {
    struct patch patch = {.spacing = 0};
    struct point near = {{FAR_AWAY, 0, 0}};
    if (slot != NO_SLOT) {
        patch = ds_surface_patch(side->surface, side->runtime->kernels, slot);
        near = tree_point(&side->surface->tree, slot);
    }
    row->slot[lane] = slot;
    set_lane(row->near, lane, near);
    set_lane(row->normal, lane, patch.normal);
    row->spacing[lane] = patch.spacing;
    row->roughness[lane] = patch.roughness;
}

static void clear_row(struct contacts *row) {
    memset(row, 0, offsetof(struct contacts, arm));
    for (size_t lane = 0; lane < ROW; lane++) {
        row->asked[0][lane] = row->near[0][lane] = FAR_AWAY;
        row->slot[lane] = NO_SLOT;
    }
}

static void ask_again(const struct touch *work, struct contacts *row, unsigned lanes) {
    const struct side *side = work->side;
    struct point queries[ROW];
    uint32_t slots[ROW];
    float distances[ROW];
    size_t count = 0;
    unsigned left = lanes;
    do {
        size_t lane = (size_t)__builtin_ctz(left);
        for (int axis = 0; axis < 3; axis++)
            queries[count].v[axis] = row->asked[axis][lane] =
                row->arm[axis][lane] + work->pose.shift[axis];
        slots[count++] = row->slot[lane];
    } while (left &= left - 1);
    side->runtime->kernels->nearest(&side->surface->tree, queries, count, 2, work->reach, slots,
                                    distances);
    for (count = 0; lanes; lanes &= lanes - 1, count++)
        if (slots[count] != row->slot[__builtin_ctz(lanes)])
            set_neighbour(side, row, (size_t)__builtin_ctz(lanes), slots[count]);
}

static void touch_task(void *argument, size_t task, unsigned worker) {
    (void)worker;
    const struct touch *work = argument;
    const struct kernels *kernels = work->side->runtime->kernels;
    for (size_t i = task * TASK_ROWS; i < (task + 1) * TASK_ROWS && i * ROW < work->count; i++) {
        struct contacts *row = &work->rows[i];
        if (i >= work->known_rows)
            clear_row(row);
        unsigned real = (1u << MIN(work->count - i * ROW, ROW)) - 1;
        unsigned stale =
            real & kernels->place(row, &work->side->probe.rows[i], &work->pose, work->still2);
        if (stale)
            ask_again(work, row, stale);
        kernels->measure(row, &work->pose);
    }
}

void ds_fit_touch(const struct side *side, struct fit *fit, size_t count) {
    size_t all = side->probe.surface.cloud.count;
    count = count < all ? MIN(divide_up(count, ROW) * ROW, all) : all;
    double still =
        (ds_fit_has_twins(side, fit) ? STILL_TWIN : STILL_PLANE) * side->surface->spacing;
    struct touch work = {
        side,
        fit->rows,
        ds_pose_narrowed(&fit->pose),
        count,
        divide_up(fit->count, ROW),
        (float)square(still),
        (float)(REACH_TOLERANCES * side->tolerance + DISC_RADIUS * side->surface->spacing)};
    ds_pool_run(side->runtime->pool, divide_up(count, (uint64_t)TASK_ROWS * ROW), touch_task,
                &work);
    fit->count = count;
    fit->has_closeness = false;
    if (side->colored)
        ds_color_update(side, fit);
}

bool ds_fit_has_twins(const struct side *side, const struct fit *fit) {
    return side->surface->patches && fit->twin_share > MIN_TWIN_SHARE &&
           side->surface->spacing > TWIN_CONTRAST * fit->sigma;
}

double ds_fit_share(const struct fit *fit, double distance) {
    size_t within = 0;
    for (size_t i = 0; i < fit->count; i++)
        within += CONTACT(fit, gap, i) < distance;
    return (double)within / (double)fit->count;
}

struct contest ds_fit_contest(const struct side *side, const struct fit *first,
                              const struct fit *second, double cut, enum measure measure) {
    size_t count = MIN(first->count, second->count);
    struct judging judging = {(float)(1 / square(cut)), side->surface->bare ? BY_POINT : measure,
                              side->colored};
    struct duel sums = side->runtime->kernels->compare(first->rows, second->rows, count, &judging);
    double n = (double)count,
           spread = sqrt(MAX(sums.difference2 - square(sums.difference) / n, 1e-12));
    return (struct contest){sums.difference / n, sums.difference / spread, sums.first_cost / n,
                            sums.won, sums.lost};
}

// McNemar's test, and a ratio that a warped scan does not reach by favouring one pose a little.
bool ds_contest_is_decisive(struct contest contest) {
    return contest.won - contest.lost > DECISIVE_SIGMAS * sqrt(contest.won + contest.lost) &&
           contest.won > DECISIVE_RATIO * contest.lost;
}

double ds_fit_judging_cut(const struct side *side, const struct fit *best) {
    return MAX(best->cut, MIN_JUDGING_CUT * side->scale);
}

double ds_side_gap(const struct side *side, const struct pose *a, const struct pose *b) {
    double gap2 = square(vec_length(vec_sub(a->shift, b->shift)) / side->scale);
    for (int i = 0; i < 3; i++)
        gap2 += 0.5 * square(vec_length(vec_sub(a->rotation.row[i], b->rotation.row[i])));
    return sqrt(gap2);
}
