#include "match/likelihood.h"

#include "match/color.h"
#include "match/term.h"
#include "match/viewpoint.h"

enum { TASK_ROWS = 2 };                 // about five microseconds of queries
static const double FIRST_WIDTH = 0.04; // in radii: twice this is what a coarse fit may be off by
static const double SAME_WIDTH = 0.04;  // about half the standard error of a fitted width

struct hypothesis ds_hypothesis(const struct problem *problem, const struct pose *pose) {
    struct hypothesis h =
        ds_hypothesis_on(&(struct hypothesis){0}, &problem->scan.batch, problem->runtime->scratch);
    ds_hypothesis_restart(problem, &h, pose);
    return h;
}

void ds_hypothesis_restart(const struct problem *problem, struct hypothesis *h,
                           const struct pose *pose) {
    double width = MAX(problem->threshold / 2, FIRST_WIDTH * problem->radius);
    *h = (struct hypothesis){.pose = *pose,
                             .batch = h->batch,
                             .rows = h->rows,
                             .widths = {width, MAX_COLOR_WIDTH},
                             .max_width = INFINITY,
                             .copy_error = INFINITY,
                             .sigma = width / 2,
                             .offset = problem->offset,
                             .gain = {1, 1, 1}};
}

struct hypothesis ds_hypothesis_on(const struct hypothesis *like, const struct batch *batch,
                                   struct arena *arena) {
    struct hypothesis h = *like;
    h.batch = batch;
    h.rows = ARENA_NEW(arena, struct matches, divide_up(batch->cloud.count, ROW));
    h.count = 0;
    return h;
}

struct measuring {
    const struct problem *problem;
    const struct hypothesis *h;
    struct pose32 pose;
    size_t first, end; // points
    float still, reach;
    float *u;
};

static struct measuring measuring_of(const struct problem *problem, const struct hypothesis *h,
                                     size_t first, size_t end) {
    // The verdict counts near misses out to three thresholds; at five kernel scales a point's
    // weight is negligible.
    double gaps = problem->tree->triangles ? 0 : DISC_RADIUS * problem->surface->spacing;
    double reach = MAX(3 * problem->threshold, 5 * h->widths.distance) + gaps + 2 * fabs(h->offset);
    return (struct measuring){problem,      h,   ds_pose_narrowed(&h->pose),
                              first,        end, (float)problem->term->still(problem, h),
                              (float)reach, NULL};
}

static void clear_row(struct matches *row) {
    memset(row, 0, sizeof *row);
    for (size_t lane = 0; lane < ROW; lane++) {
        row->asked[0][lane] = LARGEST_COORDINATE;
        row->slot[lane] = NO_SLOT;
    }
}

// Sets the slots of some lanes, of which there is at least one. Returns those with none in reach.
static unsigned ask_within(const struct measuring *work, struct matches *row, unsigned lanes,
                           float reach) {
    struct point queries[ROW];
    uint32_t slots[ROW];
    float distances[ROW];
    size_t count = 0;
    unsigned left = lanes;
    do {
        size_t lane = (size_t)__builtin_ctz(left);
        for (int axis = 0; axis < 3; axis++)
            queries[count].v[axis] = row->asked[axis][lane] =
                row->arm[axis][lane] + work->pose.translation[axis];
        slots[count++] = row->slot[lane];
    } while (left &= left - 1);
    work->problem->runtime->kernels->nearest(work->problem->tree, queries, count, 2, reach, slots,
                                             distances);
    unsigned missed = 0;
    for (count = 0; lanes; lanes &= lanes - 1) {
        size_t lane = (size_t)__builtin_ctz(lanes);
        row->slot[lane] = slots[count++];
        missed |= (unsigned)(row->slot[lane] == NO_SLOT) << lane;
    }
    return missed;
}

// Nine points in ten are within two kernel scales of a mesh, so those are sought first.
static void ask(const struct measuring *work, struct matches *row, unsigned lanes) {
    const struct tree *tree = work->problem->tree;
    float usual = (float)(2 * work->h->widths.distance + fabs(work->h->offset));
    if (tree->triangles && is_short_reach(tree, usual))
        lanes = ask_within(work, row, lanes, usual);
    for (lanes = lanes ? ask_within(work, row, lanes, work->reach) : 0; lanes; lanes &= lanes - 1) {
        size_t lane = (size_t)__builtin_ctz(lanes);
        clear_metric(row, lane, 0);
        row->beyond2[lane] = work->reach * work->reach;
    }
}

static size_t lanes_of(const struct measuring *work, size_t index) {
    return MIN(work->end - index * ROW, ROW);
}

static unsigned matched_lanes(const struct matches *row) {
    unsigned matched = 0;
    for (size_t lane = 0; lane < ROW; lane++)
        matched |= (unsigned)(row->slot[lane] != NO_SLOT) << lane;
    return matched;
}

static void measure_row(const struct measuring *work, struct matches *row, size_t index) {
    const struct problem *problem = work->problem;
    const struct kernels *kernels = problem->runtime->kernels;
    const struct batch *batch = work->h->batch;
    unsigned real = (1u << lanes_of(work, index)) - 1;
    unsigned stale = real & kernels->place(row, &batch->rows[index], &work->pose, work->still);
    if (stale)
        ask(work, row, stale);
    unsigned matched = matched_lanes(row);
    problem->term->match(problem, work->h, row, stale & matched, matched);
    if (problem->colored_surface)
        ds_color_match(problem, work->h, &batch->cloud.colors[index * ROW], row, stale & matched,
                       matched);
    memset(row->hidden, 0, sizeof row->hidden);
    kernels->measure(row, &work->pose);
}

static void measure_span(void *argument, size_t first, size_t end) {
    const struct measuring *work = argument;
    for (size_t i = first; i < end; i++) {
        if (i * ROW >= work->h->count)
            clear_row(&work->h->rows[i]);
        measure_row(work, &work->h->rows[i], i);
    }
}

void ds_measure(const struct problem *problem, struct hypothesis *h, size_t count) {
    size_t all = h->batch->cloud.count;
    count = count < all ? MIN(divide_up(count, ROW) * ROW, all) : all;
    struct measuring work = measuring_of(problem, h, 0, count);
    ds_pool_for(problem->runtime->pool, divide_up(count, ROW), TASK_ROWS, measure_span, &work);
    h->count = count;
    h->measured_width = h->widths.distance;
    h->has_sight_lines = false;
}

void ds_measure_in_place(const struct problem *problem, struct hypothesis *h) {
    struct pose32 pose = ds_pose_narrowed(&h->pose);
    for (size_t i = 0; i * ROW < h->count; i++) {
        problem->runtime->kernels->place(&h->rows[i], &h->batch->rows[i], &pose, 0);
        problem->runtime->kernels->measure(&h->rows[i], &pose);
    }
    h->has_sight_lines = false;
}

void ds_measure_at_offset(const struct problem *problem, struct hypothesis *h, double offset) {
    h->offset = offset;
    for (struct matches *row = h->rows; row < h->rows + divide_up(h->count, ROW); row++)
        problem->term->match(problem, h, row, matched_lanes(row), matched_lanes(row));
    ds_measure_in_place(problem, h);
}

static void visibility_span(void *argument, size_t first, size_t end) {
    const struct measuring *work = argument;
    for (size_t i = first; i < end; i++)
        ds_viewpoint_match(work->problem, work->h, &work->h->rows[i], lanes_of(work, i));
}

void ds_measure_fully(const struct problem *problem, struct hypothesis *h, struct widths widths) {
    struct widths own = h->widths;
    h->widths = widths;
    if (problem->term->follows_width && fabs(widths.distance / h->measured_width - 1) > SAME_WIDTH)
        ds_measure(problem, h, h->count);
    struct measuring work = measuring_of(problem, h, 0, h->count);
    if (has_viewpoint(problem, h) && !h->has_sight_lines)
        ds_pool_for(problem->runtime->pool, divide_up(h->count, ROW), TASK_ROWS, visibility_span,
                    &work);
    h->has_sight_lines = true;
    h->widths = own;
}

static float u_of(const struct matches *row, size_t lane, struct weighting w) {
    if (row->hidden[lane] > 0 || row->slot[lane] == NO_SLOT)
        return INFINITY;
    return row->residual2[lane] * w.per_width2 + row->color2[lane] * w.per_color_width2;
}

void ds_read_points(const struct hypothesis *h, float *u) {
    struct weighting w = ds_weighting(h->widths, 0);
    for (size_t i = 0; i < h->count; i++)
        u[i] = u_of(&h->rows[row_of(i)], i % ROW, w);
}

static void points_span(void *argument, size_t first, size_t end) {
    const struct measuring *work = argument;
    struct weighting w = ds_weighting(work->h->widths, 0);
    struct matches row;
    for (size_t i = first + work->first / ROW; i < end + work->first / ROW; i++) {
        clear_row(&row);
        measure_row(work, &row, i);
        if (has_viewpoint(work->problem, work->h))
            ds_viewpoint_match(work->problem, work->h, &row, lanes_of(work, i));
        for (size_t lane = 0; lane < lanes_of(work, i); lane++)
            work->u[i * ROW + lane] = u_of(&row, lane, w);
    }
}

void ds_measure_points(const struct problem *problem, const struct hypothesis *like,
                       const struct batch *batch, size_t first, size_t end, float *u) {
    struct hypothesis h = *like;
    h.batch = batch;
    struct measuring work = measuring_of(problem, &h, first, end);
    work.u = u;
    ds_pool_for(problem->runtime->pool, divide_up(end - first, ROW), TASK_ROWS, points_span, &work);
}

double ds_error_sharing(const struct problem *problem, const struct hypothesis *h) {
    return problem->colored_surface ? 1 : problem->term->sharing(h);
}

double ds_point_cost(float u) {
    return isfinite(u) ? logf((1 + u) / (1 + u / TAIL)) / logf(TAIL) : 1;
}

struct weighting ds_weighting(struct widths widths, double copy_share) {
    return (struct weighting){(float)(1 / square(widths.distance)),
                              (float)(1 / square(widths.color)), (float)copy_share};
}

struct equations ds_equations(const struct problem *problem, const struct hypothesis *h) {
    struct weighting weighting = ds_weighting(h->widths, h->copy_share);
    struct pose32 pose = ds_pose_narrowed(&h->pose);
    struct pulls sums =
        problem->runtime->kernels->pull(h->rows, divide_up(h->count, ROW), &pose, &weighting);
    struct equations e = {0};
    for (int a = 0, next = 0; a < 6; a++) {
        e.g[a] = sums.g[a];
        for (int b = a; b < 6; b++)
            e.h.m[a][b] = problem->term->firmness * sums.h[next++];
    }
    if (problem->colored_surface)
        ds_color_pull(problem, h, &e);
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < a; b++)
            e.h.m[a][b] = e.h.m[b][a];
    return e;
}
