#include "model/silhouette.h"

enum { MARGIN = 2 };                // of empty pixels all round
static const float NOTHING = 2;     // the depth of a ray that misses; no point is a diameter away
static const float STEEPEST = 2.3f; // the tangent of 66 degrees: sensors blur or lose steeper faces
static const float LEAST_STEP = 0.06f; // in diameters: a smaller step inside a view is no contour

static const double ENOUGH_SURFACE = 0.4; // of a silhouette

struct drawing {
    const struct solid *solid;
    const struct kernels *kernels;
    struct view_canvas *canvas;
    struct rotation axes; // across, down and along the ray
    double low[2], pitch;
    int32_t size[2];
};

static struct vec point_at(const struct drawing *d, double x, double y, double depth) {
    struct vec across = vec_scale(d->axes.row[0], d->low[0] + x * d->pitch),
               down = vec_scale(d->axes.row[1], d->low[1] + y * d->pitch);
    return vec_add(vec_add(across, down), vec_scale(d->axes.row[2], depth));
}

static float depth_at(const struct drawing *d, double x, double y) {
    const struct solid *solid = d->solid;
    struct vec origin = solid_point(solid, point_at(d, x, y, -1));
    float far = (float)(2 * solid->diameter);
    float t = d->kernels->cast(solid->tree, point_of(origin), point_of(d->axes.row[2]), 0, far);
    return t < far ? (float)(t / solid->diameter - 1) : NOTHING;
}

static void plan_canvas(struct drawing *d) {
    const struct solid *solid = d->solid;
    for (int axis = 0; axis < 2; axis++) {
        double half = 0;
        for (int k = 0; k < 3; k++)
            half += fabs(d->axes.row[axis].v[k]) * box_side(solid->box, k) / 2 / solid->diameter;
        int32_t cells = (int32_t)(MIN(half, solid->reach) / d->pitch + 0.5);
        d->size[axis] = 2 * (cells + MARGIN) + 1;
        d->low[axis] = -(cells + MARGIN) * d->pitch;
    }
}

// Returns the area of the silhouette.
static float draw_depths(const struct drawing *d) {
    struct pose pose = {d->axes, {{0}}};
    float scale = (float)(1 / d->pitch);
    struct viewport viewport = {
        ds_pose_narrowed(&pose),
        {scale, scale, (float)(-d->low[0] / d->pitch), (float)(-d->low[1] / d->pitch)},
        .parallel = true};
    ds_render(d->solid, &viewport, d->kernels,
              &(struct raster){d->canvas->depths[0], d->size[0], d->size[1], CANVAS_SIDE});
    size_t hits = 0;
    for (int32_t y = 0; y < d->size[1]; y++) {
        for (int32_t x = 0; x < d->size[0]; x++) {
            float *at = &d->canvas->depths[y][x];
            bool inside = MIN(x, y) >= MARGIN && x < d->size[0] - MARGIN && y < d->size[1] - MARGIN;
            *at = inside && *at > 0 ? PARALLEL_HORIZON - *at : NOTHING;
            hits += *at < NOTHING;
        }
    }
    return (float)((double)hits * square(d->pitch));
}

static bool falls_to(const struct drawing *d, float depth, float other) {
    return other == NOTHING || other - depth > MAX(LEAST_STEP, 2 * STEEPEST * (float)d->pitch);
}

// The rise to the next pixel along one axis, from the neighbours on this side of any step.
static float rise_of(const struct drawing *d, float before, float here, float after) {
    float limit = 2 * STEEPEST * (float)d->pitch;
    bool back = fabsf(here - before) < limit, ahead = fabsf(after - here) < limit;
    return back && ahead ? (after - before) / 2 : back ? here - before : ahead ? after - here : 0;
}

static struct vec slopes_at(const struct drawing *d, int32_t x, int32_t y) {
    float(*z)[CANVAS_SIDE] = d->canvas->depths;
    return (struct vec){{rise_of(d, z[y][x - 1], z[y][x], z[y][x + 1]) / d->pitch,
                         rise_of(d, z[y - 1][x], z[y][x], z[y + 1][x]) / d->pitch, -1}};
}

enum grade { FAINT, EDGE, SOUND }; // how surely a sensor confirms a pixel

static enum grade grade_at(const struct drawing *d, int32_t x, int32_t y, bool *on_contour) {
    float(*z)[CANVAS_SIDE] = d->canvas->depths;
    const float around[4] = {z[y][x - 1], z[y][x + 1], z[y - 1][x], z[y + 1][x]};
    bool edge = false;
    for (int i = 0; i < 4; i++) {
        *on_contour |= falls_to(d, z[y][x], around[i]);
        edge |= fabsf(around[i] - z[y][x]) > 2 * STEEPEST * (float)d->pitch;
    }
    struct vec slopes = slopes_at(d, x, y);
    return hypot(slopes.v[0], slopes.v[1]) > STEEPEST ? FAINT : edge ? EDGE : SOUND;
}

static int32_t even_bits(uint32_t code) {
    code &= 0x5555;
    code = (code | code >> 1) & 0x3333;
    code = (code | code >> 2) & 0x0f0f;
    return (int32_t)((code | code >> 4) & 0xff);
}

// Lists, in Morton order, the pixels of at least this grade, and those on a contour.
static void list_pixels(const struct drawing *d, enum grade least, size_t *surface,
                        size_t *contour) {
    uint32_t side = 8;
    while ((int32_t)side < MAX(d->size[0], d->size[1]))
        side *= 2;
    *surface = *contour = 0;
    for (uint32_t code = 0; code < side * side; code++) {
        int32_t x = even_bits(code), y = even_bits(code >> 1);
        bool on_contour = false;
        if (x >= d->size[0] || y >= d->size[1] || d->canvas->depths[y][x] == NOTHING)
            continue;
        if (grade_at(d, x, y, &on_contour) >= least)
            d->canvas->surface[(*surface)++] = (uint16_t)code;
        if (on_contour)
            d->canvas->contour[(*contour)++] = (uint16_t)code;
    }
}

// Van der Corput's sequence: every prefix of it is spread evenly over `count` places.
static size_t spread_index(size_t index, size_t count) {
    double share = 1.0 / (2 * SURFACE_POINTS), digit = 0.5;
    for (; index; index /= 2, digit /= 2)
        share += digit * (double)(index % 2);
    return (size_t)(share * (double)count);
}

static struct surfel surfel_of(const struct drawing *d, struct vec at, struct vec direction) {
    struct rotation back = ds_rotation_transposed(&d->axes);
    return (struct surfel){
        point_of(at), pack_normal(point_of(rotate(&back, vec_unit(direction))), VIEW_NORMAL_BITS)};
}

static struct surfel surface_point(const struct drawing *d, int32_t x, int32_t y) {
    return surfel_of(d, point_at(d, x, y, d->canvas->depths[y][x]), slopes_at(d, x, y));
}

static struct surfel contour_point(const struct drawing *d, int32_t x, int32_t y) {
    float(*z)[CANVAS_SIDE] = d->canvas->depths;
    struct vec out = {{1e-3, 0, 0}};
    for (int32_t dy = -MARGIN; dy <= MARGIN; dy++)
        for (int32_t dx = -MARGIN; dx <= MARGIN; dx++)
            if ((dx || dy) && falls_to(d, z[y][x], z[y + dy][x + dx]))
                out = vec_add(out, vec_scale((struct vec){{dx, dy, 0}}, 1.0 / (dx * dx + dy * dy)));
    out = vec_unit(out);
    double edge = 0.5; // from this pixel to the contour, by bisection
    for (int parts = 4; parts <= 8; parts *= 2) {
        double move = 1.0 / parts;
        edge += falls_to(d, z[y][x], depth_at(d, x + edge * out.v[0], y + edge * out.v[1])) ? -move
                                                                                            : move;
    }
    float inner = z[y - lround(out.v[1])][x - lround(out.v[0])];
    float depth = inner < z[y][x] && z[y][x] - inner < 2 * LEAST_STEP ? inner : z[y][x];
    return surfel_of(d, point_at(d, x + edge * out.v[0], y + edge * out.v[1], depth), out);
}

void ds_draw_view(const struct solid *solid, struct vec ray, double pitch,
                  const struct kernels *kernels, struct view_canvas *canvas,
                  struct model_view *view) {
    struct vec across = vec_perpendicular(ray);
    struct drawing d = {solid,  kernels,
                        canvas, {{across, vec_cross(ray, across), ray}},
                        {0},    MAX(pitch, 2 * solid->reach / (CANVAS_SIDE - 2 * MARGIN - 4)),
                        {0}};
    plan_canvas(&d);
    memset(view, 0, sizeof *view);
    view->area = draw_depths(&d);
    // A thin part has little but edges, and must make do with them.
    size_t surface = 0, contour = 0;
    for (int least = SOUND;
         least >= FAINT && (double)surface * square(d.pitch) <= ENOUGH_SURFACE * view->area;
         least--)
        list_pixels(&d, least, &surface, &contour);
    view->surface_area = (float)((double)surface * square(d.pitch));
    view->perimeter = (float)((double)contour * d.pitch);
    for (size_t i = 0; surface && i < SURFACE_POINTS; i++) {
        uint32_t code = canvas->surface[spread_index(i, surface)];
        view->surface[i] = surface_point(&d, even_bits(code), even_bits(code >> 1));
    }
    for (size_t i = 0; contour && i < CONTOUR_POINTS; i++) {
        uint32_t code = canvas->contour[spread_index(i, contour)];
        view->contour[i] = contour_point(&d, even_bits(code), even_bits(code >> 1));
    }
}
