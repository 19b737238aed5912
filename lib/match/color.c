#include "match/color.h"

#include "support/order.h"

enum {
    COLOR_POINTS = 256, // for the gains and the gradients
    PROBES = 4,         // queries for one point's gradients: each way along two tangents
};
static const double MIN_COLOR_WIDTH = 12; // sampling a smooth label leaves about half of this
static const double MAX_GAIN = 4; // two stops: beyond, a dark side would pass for a light one
// Exposure is shared. White balance may only trim it, or any flat colour would match any other.
static const double MAX_BALANCE = 1.2;
static const double GRADIENT_SPACINGS = 1.5; // half the baseline of a difference: past the jitter

static float color_error(const struct hypothesis *h, struct color seen, struct color paint,
                         int channel) {
    return (float)seen.v[channel] * h->gain[channel] - (float)paint.v[channel];
}

static float color_error2(const struct hypothesis *h, struct color seen, struct color paint) {
    float sum = 0;
    for (int channel = 0; channel < 3; channel++)
        sum += (float)square(color_error(h, seen, paint, channel));
    return sum;
}

void ds_color_match(const struct problem *problem, const struct hypothesis *h,
                    const struct color *seen, struct matches *row, unsigned fresh,
                    unsigned matched) {
    const struct tree *tree = &problem->colored_surface->tree;
    struct point queries[ROW];
    uint32_t slots[ROW];
    float distances[ROW];
    size_t count = 0;
    for (unsigned left = fresh; left; left &= left - 1, count++) {
        queries[count] = lane_point(row->asked, (size_t)__builtin_ctz(left));
        slots[count] = tree == problem->tree ? row->slot[__builtin_ctz(left)] : NO_SLOT;
    }
    if (count && tree != problem->tree)
        problem->runtime->kernels->nearest(tree, queries, count, 2, INFINITY, slots, distances);
    for (size_t i = 0; i < count; fresh &= fresh - 1, i++)
        row->paint[__builtin_ctz(fresh)] =
            surface_color(problem->colored_surface, slots[i] == NO_SLOT ? 0 : slots[i]);
    for (size_t lane = 0; lane < ROW; lane++)
        row->color2[lane] = matched >> lane & 1 ? color_error2(h, seen[lane], row->paint[lane]) : 0;
}

static void fit_gain(struct hypothesis *h, size_t count) {
    double seen[3] = {1, 1, 1}, model[3] = {1, 1, 1};
    for (size_t i = 0; i < count; i++) {
        for (int channel = 0; is_inlier(h, i) && channel < 3; channel++) {
            seen[channel] += h->batch->cloud.colors[i].v[channel];
            model[channel] += MATCH(h, paint, i).v[channel];
        }
    }
    double exposure = (model[0] + model[1] + model[2]) / (seen[0] + seen[1] + seen[2]);
    exposure = clamp(exposure, 1 / MAX_GAIN, MAX_GAIN);
    for (int channel = 0; channel < 3; channel++)
        h->gain[channel] = (float)clamp(model[channel] / seen[channel], exposure / MAX_BALANCE,
                                        exposure * MAX_BALANCE);
}

void ds_color_fit(struct hypothesis *h) {
    size_t count = MIN(h->count, COLOR_POINTS), inliers = 0;
    fit_gain(h, count);
    float errors2[COLOR_POINTS];
    for (size_t i = 0; i < count; i++) {
        errors2[inliers] = color_error2(h, h->batch->cloud.colors[i], MATCH(h, paint, i));
        inliers += is_inlier(h, i);
    }
    // At twice the upper quartile, colour adds as much to a typical point's cost as distance does.
    if (inliers)
        h->widths.color =
            clamp(2 * sqrtf(ds_quantile(errors2, inliers, 0.75)), MIN_COLOR_WIDTH, MAX_COLOR_WIDTH);
}

// Of one point: per channel, along the surface.
struct gradients {
    struct point of[3];
    bool known; // not for an outlier, or where the model has none to give
};

struct probing {
    const struct problem *problem;
    const struct hypothesis *h;
    struct gradients *gradients;
};

// `tangents` are in units of the inverse baseline.
static struct gradients differences(const struct surface *colored_surface,
                                    const uint32_t slots[PROBES], const struct vec tangents[2]) {
    struct gradients g = {.known =
                              MAX(MAX(slots[0], slots[1]), MAX(slots[2], slots[3])) != NO_SLOT};
    for (int channel = 0; g.known && channel < 3; channel++) {
        struct vec sum = {{0}};
        for (size_t t = 0; t < 2; t++) {
            int change = surface_color(colored_surface, slots[2 * t + 1]).v[channel] -
                         surface_color(colored_surface, slots[2 * t]).v[channel];
            sum = vec_add(sum, vec_scale(tangents[t], change));
        }
        g.of[channel] = point_of(sum);
    }
    return g;
}

// Takes one row.
static void probe_span(void *argument, size_t first, size_t end) {
    const struct probing *work = argument;
    const struct hypothesis *h = work->h;
    const struct surface *colored_surface = work->problem->colored_surface;
    double half = GRADIENT_SPACINGS * colored_surface->spacing;
    struct vec tangents[ROW][2];
    struct point around[ROW * PROBES];
    size_t inliers[ROW], count = 0;
    for (size_t i = first; i < end; i++) {
        work->gradients[i].known = false;
        if (!is_inlier(h, i))
            continue;
        struct vec normal = match_normal(&h->rows[row_of(i)], i % ROW),
                   along = vec_perpendicular(normal);
        const struct vec ways[2] = {along, vec_cross(normal, along)};
        for (size_t k = 0; k < PROBES; k++) {
            around[PROBES * count + k] =
                point_of(vec_add(placed_point(h, i), vec_scale(ways[k / 2], k % 2 ? half : -half)));
            tangents[count][k / 2] = vec_scale(ways[k / 2], 1 / (2 * half));
        }
        inliers[count++] = i;
    }
    uint32_t slots[ROW * PROBES];
    float distances[ROW * PROBES], reach = (float)(half + 2 * h->widths.distance + fabs(h->offset));
    if (count)
        work->problem->runtime->kernels->nearest(&colored_surface->tree, around, PROBES * count, 2,
                                                 reach, memset(slots, 0xff, sizeof slots),
                                                 distances);
    for (size_t k = 0; k < count; k++)
        work->gradients[inliers[k]] = differences(colored_surface, slots + PROBES * k, tangents[k]);
}

static void add_residual(struct equations *e, struct vec arm, struct vec gradient, double error,
                         double weight) {
    struct vec lever = vec_cross(arm, gradient);
    for (int a = 0; a < 6; a++) {
        double weighted = weight * (a < 3 ? lever.v[a] : gradient.v[a - 3]);
        e->g[a] += weighted * error;
        for (int b = a; b < 6; b++)
            e->h.m[a][b] += weighted * (b < 3 ? lever.v[b] : gradient.v[b - 3]);
    }
}

void ds_color_pull(const struct problem *problem, const struct hypothesis *h,
                   struct equations *equations) {
    struct gradients gradients[COLOR_POINTS];
    size_t count = MIN(h->count, COLOR_POINTS);
    ds_pool_for(problem->runtime->pool, count, ROW, probe_span,
                &(struct probing){problem, h, gradients});
    for (size_t i = 0; i < count; i++) {
        if (!gradients[i].known)
            continue;
        // Cauchy weights: across an edge of a label the error is large and still worth following.
        double weight =
            square(h->widths.distance) / (square(h->widths.color) + MATCH(h, color2, i));
        for (int channel = 0; channel < 3; channel++)
            add_residual(equations, vec_sub(placed_point(h, i), h->pose.translation),
                         vec_of(gradients[i].of[channel]),
                         color_error(h, h->batch->cloud.colors[i], MATCH(h, paint, i), channel),
                         weight);
    }
}
