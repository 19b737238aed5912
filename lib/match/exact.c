// Point-to-triangle ICP, by iteratively reweighted Gauss-Newton with an annealed kernel.
#include "match/exact.h"

#include "geometry/region.h"
#include "support/order.h"

enum {
    INSIDE_POINTS = 256, // put each coordinate within a tenth of the noise
    EDGE_POINTS = 192,
    EDGE_REACH = 5, // pixels that the search may leave between a contour and its edge
};
// Above these, in pixels, a sensor's edges are too frayed or too blurred to fit to.
static const float SHARP_CORRELATION = 2, SHARP_EDGE = 2;
// Fitted to generated scenes: the error of the contour as a whole, in taps.
static const double CONTOUR_ERROR = 0.15;
static const double LOOSEST = 0.05; // in diameters: the prior on an unconstrained motion

struct pixel_list {
    int32_t (*at)[2];
    size_t count;
};

// Walks from a claimed pixel to the end of its surface. Returns false if that is not in reach, or
// if the surface meets another one there.
static bool find_edge(const struct projective *matcher, const struct sensor_error *sensor,
                      int32_t at[2], int axis, int32_t way) {
    const struct depth_map *map = &matcher->scene->map;
    for (int step = 0; step < EDGE_REACH; step++, at[axis] += way) {
        int32_t next[2] = {at[0] + (axis ? 0 : way), at[1] + (axis ? way : 0)};
        if (MIN(next[0], next[1]) < 0 || next[0] >= map->width || next[1] >= map->height)
            return false;
        float here = *raw_pixel(map, at[0], at[1]), there = *raw_pixel(map, next[0], next[1]);
        float limit = 4 * sensor->noise + here * STEEPEST_SLOPE / map->camera.fx;
        if (there < here - limit)
            return true;
        if (there > here + limit ||
            !is_available(*map_pixel(map, next[0], next[1]), matcher->widest))
            return false;
    }
    return false;
}

static void add_edges(const struct projective *matcher, const struct sensor_error *sensor,
                      uint16_t owner, const int32_t from[2], struct pixel_list *edges) {
    const struct depth_map *map = &matcher->scene->map;
    const int32_t sides[2] = {map->width, map->height};
    for (int side = 0; side < 4; side++) {
        int32_t axis = side / 2, way = side % 2 ? 1 : -1, next[2] = {from[0], from[1]};
        next[axis] += way;
        if (next[axis] < 0 || next[axis] >= sides[axis] ||
            is_owned(matcher->scene, map_index(map, next[0], next[1]), owner))
            continue;
        memcpy(edges->at[edges->count], from, sizeof *edges->at);
        if (find_edge(matcher, sensor, edges->at[edges->count], axis, way)) {
            edges->count++;
            return;
        }
    }
}

// Appends up to `wanted` of the pixels, evenly spread.
static void add_points(const struct projective *matcher, struct pixel_list list, size_t wanted,
                       struct fit_points *to) {
    const struct depth_map *map = &matcher->scene->map;
    size_t count = MIN(list.count, wanted);
    for (size_t i = 0; i < count; i++) {
        size_t first = i * list.count / count, span = (i + 1) * list.count / count - first;
        const int32_t *at = list.at[first + scramble(i) % span];
        to->points[to->count++] = camera_point(&map->camera, (float)at[0], (float)at[1],
                                               1 / *raw_pixel(map, at[0], at[1]));
    }
}

struct fit_points ds_fit_points(const struct projective *matcher, struct window window,
                                uint16_t owner, struct sensor_error sensor) {
    struct arena *scratch = matcher->base.runtime->scratch;
    struct fit_points fit = {
        .points = ARENA_NEW(scratch, struct point, INSIDE_POINTS + EDGE_POINTS), .sensor = sensor};
    struct arena_mark mark = scratch->top;
    size_t area = (size_t)window_side(window, 0) * (size_t)window_side(window, 1);
    struct pixel_list inside = {ds_arena_take(scratch, area, sizeof *inside.at), 0},
                      edges = {ds_arena_take(scratch, area, sizeof *edges.at), 0};
    bool sharp = sensor.correlation < SHARP_CORRELATION && sensor.edge_width < SHARP_EDGE;
    for (int32_t at[2] = {0, window.low[1]}; at[1] < window.high[1]; at[1]++) {
        for (at[0] = window.low[0]; at[0] < window.high[0]; at[0]++) {
            if (!is_owned(matcher->scene, map_index(&matcher->scene->map, at[0], at[1]), owner))
                continue;
            memcpy(inside.at[inside.count++], at, sizeof at);
            if (sharp)
                add_edges(matcher, &sensor, owner, at, &edges);
        }
    }
    add_points(matcher, inside, INSIDE_POINTS, &fit);
    fit.inside = fit.count;
    fit.pixels = inside.count;
    for (size_t i = 0; i < fit.inside; i++)
        fit.center = vec_add(fit.center, vec_scale(vec_of(fit.points[i]), 1 / (double)fit.inside));
    add_points(matcher, edges, EDGE_POINTS, &fit);
    ds_arena_rewind(scratch, mark);
    return fit;
}

// The points are moved onto the model. They are in its axes and its unit, about its centre.
struct fitting {
    const struct kernels *kernels;
    const struct solid *solid;
    size_t count, inside, row_count;
    struct tree_leaf *points;
    struct matches *rows;
    struct pose pose;
    double deviation; // of the points inside, in diameters
};

static struct fitting open_fitting(const struct projective *matcher, const struct fit_points *from,
                                   const struct pose *start) {
    struct arena *scratch = matcher->base.runtime->scratch;
    size_t rows = divide_up(from->count, ROW);
    struct fitting f = {matcher->base.runtime->kernels,
                        &matcher->views->solid,
                        from->count,
                        from->inside,
                        rows,
                        ARENA_NEW(scratch, struct tree_leaf, rows),
                        memset(ARENA_NEW(scratch, struct matches, rows), 0, rows * sizeof *f.rows),
                        {ds_pose_identity().rotation, matcher->views->solid.center},
                        0};
    struct pose back = ds_pose_inverse(start);
    for (size_t i = 0; i < rows * ROW; i++) {
        struct vec p = pose_apply(
            &back, vec_scale(vec_of(from->points[i < f.count ? i : 0]), matcher->per_diameter));
        set_lane(f.points[i / ROW].at, i % ROW, point_of(vec_scale(p, f.solid->diameter)));
        f.rows[i / ROW].slot[i % ROW] = NO_SLOT;
        f.rows[i / ROW].asked[0][i % ROW] = FAR_AWAY;
    }
    return f;
}

// A point with no triangle within `reach`, in the model's unit, is an outlier. A row keeps its
// matches while no point has moved by over `still`.
static void match_row(const struct fitting *f, size_t index, const struct pose32 *pose, float reach,
                      float still) {
    static const int AXES[6][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};
    struct matches *row = &f->rows[index];
    struct point queries[ROW];
    float distances[ROW], offsets[3][ROW], normals[3][ROW];
    if (!f->kernels->place(row, &f->points[index], pose, still)) {
        f->kernels->measure(row, pose);
        return;
    }
    for (size_t lane = 0; lane < ROW; lane++) {
        for (int axis = 0; axis < 3; axis++)
            queries[lane].v[axis] = row->asked[axis][lane] =
                row->arm[axis][lane] + pose->translation[axis];
    }
    f->kernels->nearest(f->solid->tree, queries, ROW, 2, reach, row->slot, distances);
    f->kernels->project(f->solid->tree, row->asked, row->slot, offsets, normals);
    for (size_t lane = 0; lane < ROW; lane++) {
        bool matched = row->slot[lane] != NO_SLOT && index * ROW + lane < f->count;
        for (int axis = 0; axis < 3; axis++)
            row->anchor[axis][lane] = row->asked[axis][lane] + offsets[axis][lane];
        for (int i = 0; i < 6; i++)
            row->metric[i][lane] =
                matched ? normals[AXES[i][0]][lane] * normals[AXES[i][1]][lane] : 0;
        row->beyond2[lane] = matched ? 0 : reach * reach;
    }
    f->kernels->measure(row, pose);
}

// Returns the root mean square distance of the inliers, in diameters.
static double match_points(struct fitting *f, double reach) {
    // A Gaussian's median absolute value, and the usual bound of an inlier.
    const double median_deviations = 0.6745, inlier_deviations = 4;
    struct pose32 pose = ds_pose_narrowed(&f->pose);
    float squares[INSIDE_POINTS];
    for (size_t i = 0; i < f->row_count; i++)
        match_row(f, i, &pose, (float)(reach * f->solid->diameter),
                  (float)(f->deviation * f->solid->diameter));
    for (size_t i = 0; i < f->inside; i++)
        squares[i] = f->rows[i / ROW].residual2[i % ROW] / (float)square(f->solid->diameter);
    f->deviation = MAX(sqrtf(ds_quantile(squares, f->inside, 0.5)) / median_deviations, 1e-6);
    double sum = 0, inliers = 1e-9;
    for (size_t i = 0; i < f->inside; i++) {
        bool inlier = squares[i] < square(inlier_deviations * f->deviation);
        sum += inlier ? squares[i] : 0;
        inliers += inlier;
    }
    return sqrt(sum / inliers);
}

static float mean_cost(const struct fitting *f, double scale) {
    struct weighting weighting = {.per_width2 = (float)(1 / square(scale * f->solid->diameter))};
    return f->kernels->compare(f->rows, f->rows, f->inside, &weighting).first_cost /
           (float)f->inside;
}

// In diameters, over the variance of one point.
static struct equations point_equations(const struct fitting *f, double scale, double variance) {
    double diameter = f->solid->diameter;
    struct pose32 pose = ds_pose_narrowed(&f->pose);
    struct weighting weighting = {.per_width2 = (float)(1 / square(scale * diameter))};
    struct pulls pulls = f->kernels->pull(f->rows, f->row_count, &pose, &weighting);
    struct equations e;
    for (int a = 0, next = 0; a < 6; a++) {
        double per_a = (a < 3 ? 1 / diameter : 1) / variance;
        e.g[a] = pulls.g[a] * per_a / diameter;
        for (int b = a; b < 6; b++)
            e.h.m[a][b] = e.h.m[b][a] = pulls.h[next++] * per_a * (b < 3 ? 1 / diameter : 1);
    }
    return e;
}

// The same twist in rotated axes.
static struct matrix6 twist_basis(const struct rotation *rotation) {
    struct matrix6 basis = {0};
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            basis.m[a][b] = basis.m[3 + a][3 + b] = rotation->row[a].v[b];
    return basis;
}

static struct matrix6 contour_prior(const struct constraints *constraints, double error,
                                    const struct matrix6 *basis) {
    struct matrix6 prior;
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            prior.m[a][b] = constraints->contour[a][b] / square(error) +
                            (a == b) * (a < 3 ? 0.25 : 1) / square(LOOSEST);
    return ds_matrix_in_basis(&prior, basis);
}

// `moved` is the sum of the steps so far. Returns the length of this one, in diameters.
static double take_step(struct fitting *f, const struct equations *e, double moved[6]) {
    const bool none_fixed[6] = {0};
    double x[6] = {0};
    ds_matrix_solve(&e->h, e->g, none_fixed, x);
    struct twist twist = {{{x[0], x[1], x[2]}}, {{x[3], x[4], x[5]}}};
    double length = hypot(vec_length(twist.rotation) / 2, vec_length(twist.translation));
    if (!(length < 1))
        return 0;
    twist.translation = vec_scale(twist.translation, f->solid->diameter);
    f->pose = ds_pose_moved(&f->pose, twist, f->pose.translation);
    for (int i = 0; i < 6; i++)
        moved[i] += x[i];
    return length;
}

struct exact_fit ds_fit_exactly(const struct projective *matcher, const struct fit_points *points,
                                const struct constraints *constraints, int steps,
                                struct candidate *candidate) {
    struct pose start = ds_pose_widened(&candidate->pose);
    struct matrix6 basis = twist_basis(&start.rotation), back = ds_matrix_transposed(&basis);
    struct matrix6 prior = contour_prior(constraints, CONTOUR_ERROR * candidate->tap, &basis);
    if (points->inside < ROW)
        return (struct exact_fit){0, 0, ds_matrix_in_basis(&prior, &back)};
    struct arena_mark mark = matcher->base.runtime->scratch->top;
    struct fitting f = open_fitting(matcher, points, &start);
    // Points that are closer than the errors' correlation share their error.
    double sharing = MAX(square(2 * points->sensor.correlation - 1) * (double)points->inside /
                             (double)points->pixels,
                         1);
    double scale = MAX(candidate->kernel_scale, matcher->tolerance), reach = 3 * scale;
    double moved[6] = {0}, rmse = 0, length = INFINITY;
    struct equations e;
    for (int step = 0;; step++) {
        rmse = match_points(&f, reach);
        scale = MAX(MAX(2 * f.deviation, matcher->tolerance), MIN(scale / 2, 2 * length));
        double deviation = MAX(f.deviation, matcher->views->solid.roughness / 4);
        e = point_equations(&f, scale, square(deviation) * sharing);
        for (int i = 0; i < 36; i++) {
            e.h.m[i / 6][i % 6] += prior.m[i / 6][i % 6];
            e.g[i / 6] -= prior.m[i / 6][i % 6] * moved[i % 6];
        }
        if (step == steps || (length = take_step(&f, &e, moved)) < deviation / 4)
            break;
    }
    struct pose motion = {f.pose.rotation, vec_scale(vec_sub(f.pose.translation, f.solid->center),
                                                     1 / f.solid->diameter)},
                undone = ds_pose_inverse(&motion), fitted = ds_pose_product(&start, &undone);
    candidate->pose = ds_pose_narrowed(&fitted);
    float cost = mean_cost(&f, candidate->kernel_scale);
    ds_arena_rewind(matcher->base.runtime->scratch, mark);
    return (struct exact_fit){cost, (float)rmse, ds_matrix_in_basis(&e.h, &back)};
}
