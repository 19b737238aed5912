// Consecutive points give the step along a row. From there a homography is fitted to ever wider
// rings of points, each rounded to the pixel that the fit so far puts it in.
#include "scene/pixel_grid.h"

#include "geometry/matrix.h"
#include "support/order.h"

enum {
    RINGS = 28, // each is wider by the root of 2, up to 16,384 pixels
    RING_POINTS = 32,
    ROW_POINTS = 32,
    LEAST_POINTS = 1024,
};
// Of the points, this share must be within so many pixels of a whole one, both ways. By chance,
// about a third are.
static const double LEAST_ON_GRID = 0.9, ON_GRID = 0.3;
static const double MOST_ASPECT = 1.5; // of a pixel

// Positions are from the point that is nearest to the axis, in steps along the row and across it.
struct rings {
    struct rotation to_steps; // from (x, y, 1); it is not orthogonal
    struct {
        float at[2];
        uint32_t rank; // 0 for none; of the points that hash to this slot, the highest stays
    } slots[RINGS][RING_POINTS];
};

static bool measure_step(const struct sighted *points, size_t count, struct rings *rings) {
    size_t middle = 0;
    for (size_t i = 1; i < count; i++)
        if (fabsf(points[i].x) + fabsf(points[i].y) <
            fabsf(points[middle].x) + fabsf(points[middle].y))
            middle = i;
    const struct sighted *row =
        points + MIN(MAX(middle, ROW_POINTS / 2) - ROW_POINTS / 2, count - ROW_POINTS - 1);
    float across[ROW_POINTS], down[ROW_POINTS];
    for (size_t i = 0; i < ROW_POINTS; i++) {
        across[i] = row[i + 1].x - row[i].x;
        down[i] = row[i + 1].y - row[i].y;
    }
    double dx = ds_quantile(across, ROW_POINTS, 0.5), dy = ds_quantile(down, ROW_POINTS, 0.5),
           length2 = dx * dx + dy * dy, x = points[middle].x, y = points[middle].y;
    if (!(length2 > 1e-12))
        return false;
    dx /= length2, dy /= length2;
    rings->to_steps = (struct rotation){
        {{{dx, dy, -dx * x - dy * y}}, {{-dy, dx, dy * x - dx * y}}, {{0, 0, 1}}}};
    return true;
}

static void fill_rings(const struct sighted *points, size_t count, struct rings *rings) {
    memset(rings->slots, 0, sizeof rings->slots);
    for (size_t i = 0; i < count; i++) {
        struct point at =
            point_of(rotate(&rings->to_steps, (struct vec){{points[i].x, points[i].y, 1}}));
        // The exponent of the squared radius.
        uint32_t ring = (float_key(at.v[0] * at.v[0] + at.v[1] * at.v[1] + 1) >> 23) - 127;
        uint64_t hash = scramble(i);
        uint32_t rank = (uint32_t)(hash >> 32) | 1, slot = hash % RING_POINTS;
        if (ring >= RINGS || rank < rings->slots[ring][slot].rank)
            continue;
        memcpy(rings->slots[ring][slot].at, at.v, sizeof rings->slots[ring][slot].at);
        rings->slots[ring][slot].rank = rank;
    }
}

// Of a column or a row: (a x + b y + c) / (g x + h y + 1), with the five in that order.
struct line_fit {
    struct matrix6 normal;
    double right[6], terms[6];
};

static double value_at(const struct line_fit *fit, const float at[2]) {
    const double *t = fit->terms;
    return (t[0] * at[0] + t[1] * at[1] + t[2]) / (t[3] * at[0] + t[4] * at[1] + 1);
}

static void add_point(struct line_fit *fit, const float at[2]) {
    double whole = round(value_at(fit, at)),
           row[5] = {at[0], at[1], 1, -whole * at[0], -whole * at[1]};
    for (int a = 0; a < 5; a++) {
        fit->right[a] += row[a] * whole;
        for (int b = 0; b < 5; b++)
            fit->normal.m[a][b] += row[a] * row[b];
    }
}

// It starts as the steps themselves, with the weight of a tenth of a point. The perspective terms
// are held near 0 until the rings are wide enough to show them.
static struct line_fit fit_lines(const struct rings *rings, int axis) {
    const double weights[5] = {0.1, 0.1, 0.1, 1e3, 1e3};
    struct line_fit fit = {.terms = {axis == 0, axis == 1}};
    for (int i = 0; i < 5; i++) {
        fit.normal.m[i][i] = weights[i];
        fit.right[i] = weights[i] * fit.terms[i];
    }
    for (size_t ring = 0; ring < RINGS; ring++) {
        for (size_t i = 0; i < RING_POINTS; i++)
            if (rings->slots[ring][i].rank)
                add_point(&fit, rings->slots[ring][i].at);
        ds_matrix_solve(&fit.normal, fit.right, (const bool[6]){[5] = true}, fit.terms);
    }
    return fit;
}

// Columns and rows share the denominator, which is the depth along the camera's own axis.
static struct pixel_grid camera_of(const struct rings *rings, struct line_fit fits[2]) {
    struct rotation back = ds_rotation_transposed(&rings->to_steps);
    double g = (fits[0].terms[3] + fits[1].terms[3]) / 2,
           h = (fits[0].terms[4] + fits[1].terms[4]) / 2;
    struct vec ahead = rotate(&back, (struct vec){{g, h, 1}}), numerators[2];
    double scale = 1 / vec_length(ahead);
    ahead = vec_unit(ahead);
    for (int axis = 0; axis < 2; axis++) {
        double *t = fits[axis].terms;
        t[3] = g, t[4] = h;
        ds_matrix_solve(&fits[axis].normal, fits[axis].right,
                        (const bool[6]){[3] = true, true, true}, t);
        numerators[axis] = vec_scale(rotate(&back, (struct vec){{t[0], t[1], t[2]}}), scale);
    }
    struct vec down = vec_unit(vec_cross(ahead, numerators[0])), right = vec_cross(down, ahead);
    return (struct pixel_grid){{{right, down, ahead}},
                               {vec_dot(numerators[0], right), vec_dot(numerators[1], down),
                                vec_dot(numerators[0], ahead), vec_dot(numerators[1], ahead)}};
}

static bool holds_points(const struct pixel_grid *grid, const struct sighted *points,
                         size_t count) {
    enum { SAMPLES = 512 };
    size_t held = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        struct vec at = grid_place(grid, &points[scramble(i) % count]);
        held +=
            fabs(at.v[0] - round(at.v[0])) < ON_GRID && fabs(at.v[1] - round(at.v[1])) < ON_GRID;
    }
    const double *focal = grid->camera;
    return (double)held > LEAST_ON_GRID * SAMPLES && focal[0] < MOST_ASPECT * focal[1] &&
           focal[1] < MOST_ASPECT * focal[0];
}

bool ds_find_pixel_grid(const struct sighted *points, size_t count, struct arena *scratch,
                        struct pixel_grid *grid) {
    struct arena_mark mark = scratch->top;
    struct rings *rings = ARENA_NEW(scratch, struct rings, 1);
    bool has_rows = count >= LEAST_POINTS && measure_step(points, count, rings);
    if (has_rows) {
        fill_rings(points, count, rings);
        *grid = camera_of(rings, (struct line_fit[]){fit_lines(rings, 0), fit_lines(rings, 1)});
    }
    ds_arena_rewind(scratch, mark);
    return has_rows && holds_points(grid, points, count);
}
