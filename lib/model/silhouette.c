#include "model/silhouette.h"

enum { MARGIN = 2 };                // of empty pixels all round
static const float NOTHING = 2;     // the depth of a ray that misses; no point is a diameter away
static const float STEEPEST = 2.3f; // the tangent of 66 degrees: sensors blur or lose steeper faces
static const float LEAST_STEP = 0.06f; // in diameters: a smaller step inside a view is no outline

static const double ENOUGH_FACES = 0.4; // of a view

struct drawing {
    const struct solid *solid;
    const struct kernels *kernels;
    struct raster *raster;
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
    struct vec origin = vec_add(solid->center, vec_scale(point_at(d, x, y, -1), solid->diameter));
    float far = (float)(2 * solid->diameter);
    float t = d->kernels->cast(solid->tree, point_of(origin), point_of(d->axes.row[2]), 0, far);
    return t < far ? (float)(t / solid->diameter - 1) : NOTHING;
}

static void plan_raster(struct drawing *d) {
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

static float cast_rays(const struct drawing *d) {
    size_t hits = 0;
    for (int32_t y = 0; y < d->size[1]; y++) {
        for (int32_t x = 0; x < d->size[0]; x++) {
            bool inside = MIN(x, y) >= MARGIN && x < d->size[0] - MARGIN && y < d->size[1] - MARGIN;
            d->raster->depths[y][x] = inside ? depth_at(d, x, y) : NOTHING;
            hits += d->raster->depths[y][x] < NOTHING;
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
    float(*z)[RASTER_SIDE] = d->raster->depths;
    return (struct vec){{rise_of(d, z[y][x - 1], z[y][x], z[y][x + 1]) / d->pitch,
                         rise_of(d, z[y - 1][x], z[y][x], z[y + 1][x]) / d->pitch, -1}};
}

enum grade { FAINT, EDGE, SOUND }; // how surely a sensor confirms a pixel

static enum grade grade_at(const struct drawing *d, int32_t x, int32_t y, bool *rim) {
    float(*z)[RASTER_SIDE] = d->raster->depths;
    const float around[4] = {z[y][x - 1], z[y][x + 1], z[y - 1][x], z[y + 1][x]};
    bool edge = false;
    for (int i = 0; i < 4; i++) {
        *rim |= falls_to(d, z[y][x], around[i]);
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

// Lists, in Morton order, the pixels of at least this grade, and those on an outline.
static void list_pixels(const struct drawing *d, enum grade least, size_t *faces, size_t *rims) {
    uint32_t side = 8;
    while ((int32_t)side < MAX(d->size[0], d->size[1]))
        side *= 2;
    *faces = *rims = 0;
    for (uint32_t code = 0; code < side * side; code++) {
        int32_t x = even_bits(code), y = even_bits(code >> 1);
        bool rim = false;
        if (x >= d->size[0] || y >= d->size[1] || d->raster->depths[y][x] == NOTHING)
            continue;
        if (grade_at(d, x, y, &rim) >= least)
            d->raster->faces[(*faces)++] = (uint16_t)code;
        if (rim)
            d->raster->rims[(*rims)++] = (uint16_t)code;
    }
}

// Van der Corput's sequence: every prefix of it is spread evenly over `count` places.
static size_t spread_index(size_t index, size_t count) {
    double share = 1.0 / (2 * VIEW_FACES), digit = 0.5;
    for (; index; index /= 2, digit /= 2)
        share += digit * (double)(index % 2);
    return (size_t)(share * (double)count);
}

static struct surfel surfel_of(const struct drawing *d, struct vec at, struct vec direction) {
    struct rotation back = ds_rotation_transposed(&d->axes);
    return (struct surfel){
        point_of(at), pack_normal(point_of(rotate(&back, vec_unit(direction))), SIGHT_NORMAL_BITS)};
}

static struct surfel face_at(const struct drawing *d, int32_t x, int32_t y) {
    return surfel_of(d, point_at(d, x, y, d->raster->depths[y][x]), slopes_at(d, x, y));
}

static struct surfel rim_at(const struct drawing *d, int32_t x, int32_t y) {
    float(*z)[RASTER_SIDE] = d->raster->depths;
    struct vec out = {{1e-3, 0, 0}};
    for (int32_t dy = -MARGIN; dy <= MARGIN; dy++)
        for (int32_t dx = -MARGIN; dx <= MARGIN; dx++)
            if ((dx || dy) && falls_to(d, z[y][x], z[y + dy][x + dx]))
                out = vec_add(out, vec_scale((struct vec){{dx, dy, 0}}, 1.0 / (dx * dx + dy * dy)));
    out = vec_unit(out);
    double edge = 0.5; // from this pixel to the outline, by bisection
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
                  const struct kernels *kernels, struct raster *raster, struct view *view) {
    struct vec across = vec_perpendicular(ray);
    struct drawing d = {solid,  kernels,
                        raster, {{across, vec_cross(ray, across), ray}},
                        {0},    MAX(pitch, 2 * solid->reach / (RASTER_SIDE - 2 * MARGIN - 4)),
                        {0}};
    plan_raster(&d);
    memset(view, 0, sizeof *view);
    view->area = cast_rays(&d);
    // A thin part has little but edges, and must make do with them.
    size_t faces = 0, rims = 0;
    for (int least = SOUND;
         least >= FAINT && (double)faces * square(d.pitch) <= ENOUGH_FACES * view->area; least--)
        list_pixels(&d, least, &faces, &rims);
    view->face_area = (float)((double)faces * square(d.pitch));
    view->outline = (float)((double)rims * d.pitch);
    for (size_t i = 0; faces && i < VIEW_FACES; i++) {
        uint32_t code = raster->faces[spread_index(i, faces)];
        view->faces[i] = face_at(&d, even_bits(code), even_bits(code >> 1));
    }
    for (size_t i = 0; rims && i < VIEW_RIMS; i++) {
        uint32_t code = raster->rims[spread_index(i, rims)];
        view->rims[i] = rim_at(&d, even_bits(code), even_bits(code >> 1));
    }
}
