#include "model/silhouette.h"

enum {
    MARGIN = 2, // of empty pixels all round
    TILE = 4,   // pixels along a side of the squares that are listed together
};
static const float NOTHING = 2;     // the depth of a ray that misses; no point is a diameter away
static const float STEEPEST = 2.3f; // the tangent of 66 degrees: sensors blur or lose steeper faces
static const float LEAST_STEP = 0.06f; // in diameters: a smaller step inside a view is no contour

static const double ENOUGH_SURFACE = 0.4; // of a silhouette

struct drawing {
    const struct solid *solid;
    const struct kernels *kernels;
    struct view_canvas *canvas;
    struct rotation axes, back; // across, down and along the ray; and the inverse
    double low[2], pitch;
    int32_t size[2];
};

static struct vec point_at(const struct drawing *d, double x, double y, double depth) {
    struct vec across = vec_scale(d->axes.row[0], d->low[0] + x * d->pitch),
               down = vec_scale(d->axes.row[1], d->low[1] + y * d->pitch);
    return vec_add(vec_add(across, down), vec_scale(d->axes.row[2], depth));
}

// In diameters: a larger step in depth between neighbouring pixels is a contour.
static float least_fall(const struct drawing *d) {
    return MAX(LEAST_STEP, 2 * STEEPEST * (float)d->pitch);
}

// Whether the surface at `depth` has ended at a place between the pixels.
static bool has_ended(const struct drawing *d, float depth, double x, double y) {
    const struct solid *solid = d->solid;
    struct vec origin = solid_point(solid, point_at(d, x, y, -1));
    float far = (float)((1 + depth + least_fall(d)) * solid->diameter);
    return d->kernels->cast(solid->tree, point_of(origin), point_of(d->axes.row[2]), 0, far) == far;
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
    quad_bits hits = {0};
    for (int32_t y = 0; y < d->size[1]; y++) {
        int32_t end = y >= MARGIN && y < d->size[1] - MARGIN ? d->size[0] - MARGIN : 0;
        for (int32_t x = 0; x < d->size[0] + MARGIN; x += 4) { // grade_quad() reads so far
            quad value = quad_at(&d->canvas->depths[y][x]);
            quad_bits columns = x + (quad_bits){0, 1, 2, 3},
                      hit = (value > 0) & (columns >= MARGIN) & (columns < end);
            value = quad_select(hit, PARALLEL_HORIZON - value, quad_all(NOTHING));
            memcpy(&d->canvas->depths[y][x], &value, sizeof value);
            hits -= value < NOTHING;
        }
    }
    return (float)((hits[0] + hits[1] + hits[2] + hits[3]) * square(d->pitch));
}

static quad_bits falls_to(quad depth, quad other, float fall) {
    return (other == NOTHING) | (other - depth > fall);
}

// The rise to the next pixel along one axis, from the neighbours that are within `limit`.
static quad rise_of(quad before, quad here, quad after, float limit) {
    quad_bits back = quad_abs(here - before) < limit, ahead = quad_abs(after - here) < limit;
    quad rise = quad_select(ahead, after, here) - quad_select(back, before, here);
    return quad_select(back & ahead, rise / 2, rise);
}

// A pixel's kind: how surely a sensor confirms it, and whether it is on a contour.
enum { MISSED, FAINT, EDGE, SOUND, GRADE_BITS = 3, ON_CONTOUR = 4 };

// Sets the rises of four pixels in a row, and returns their kinds.
static inline quad_bits grade_quad(struct view_canvas *canvas, int32_t x, int32_t y, float limit,
                                   float fall) {
    float(*depths)[CANVAS_SIDE] = canvas->depths;
    const quad z = quad_at(&depths[y][x]),
               around[4] = {quad_at(&depths[y][x - 1]), quad_at(&depths[y][x + 1]),
                            quad_at(&depths[y - 1][x]), quad_at(&depths[y + 1][x])};
    quad_bits falls = {0}, edge = {0};
    for (int i = 0; i < 4; i++) {
        falls |= falls_to(z, around[i], fall);
        edge |= quad_abs(around[i] - z) > limit;
    }
    quad across = rise_of(around[0], z, around[1], limit),
         down = rise_of(around[2], z, around[3], limit);
    memcpy(&canvas->rises[0][y][x], &across, sizeof across);
    memcpy(&canvas->rises[1][y][x], &down, sizeof down);
    quad_bits faint = across * across + down * down > limit * limit / 4; // masks are -1
    return ((SOUND + (edge | faint) + faint) | (falls & ON_CONTOUR)) & (z != NOTHING);
}

// Returns the least grade of the pixels to use: a thin part has little but edges.
static int grade_pixels(const struct drawing *d, float area) {
    float limit = 2 * STEEPEST * (float)d->pitch, fall = least_fall(d);
    quad_bits counts[SOUND + 1] = {0};
    memset(d->canvas->kinds, MISSED, divide_up((size_t)d->size[1], TILE) * TILE * CANVAS_SIDE);
    for (int32_t y = MARGIN; y < d->size[1] - MARGIN; y++) {
        for (int32_t x = MARGIN; x < d->size[0] - MARGIN; x += 4) {
            quad_bits kinds = grade_quad(d->canvas, x, y, limit, fall);
            for (int i = 0; i < 4; i++)
                d->canvas->kinds[y][x + i] = (uint8_t)kinds[i];
            for (int grade = EDGE; grade <= SOUND; grade++)
                counts[grade] -= (kinds & GRADE_BITS) >= grade;
        }
    }
    for (int least = SOUND; least > FAINT; least--) {
        quad_bits n = counts[least];
        if ((n[0] + n[1] + n[2] + n[3]) * square(d->pitch) > ENOUGH_SURFACE * area)
            return least;
    }
    return FAINT;
}

static int32_t even_bits(uint32_t code) {
    code &= 0x5555;
    code = (code | code >> 1) & 0x3333;
    code = (code | code >> 2) & 0x0f0f;
    return (int32_t)((code | code >> 4) & 0xff);
}

// Lists, in Morton order, the pixels of at least this grade, and those on a contour.
static void list_pixels(const struct drawing *d, int least, size_t *surface, size_t *contour) {
    struct view_canvas *canvas = d->canvas;
    size_t surfaces = 0, contours = 0;
    for (uint32_t tile = 0; tile < CANVAS_SIDE * CANVAS_SIDE; tile += TILE * TILE) {
        int32_t left = even_bits(tile), top = even_bits(tile >> 1);
        if (left >= d->size[0] || top >= d->size[1])
            continue;
        _Pragma("GCC unroll 16") for (uint32_t i = 0; i < TILE * TILE; i++) {
            int kind = canvas->kinds[top + even_bits(i >> 1)][left + even_bits(i)];
            canvas->surface[surfaces] = canvas->contour[contours] = (uint16_t)(tile + i);
            surfaces += (kind & GRADE_BITS) >= least;
            contours += kind >= ON_CONTOUR;
        }
    }
    *surface = surfaces;
    *contour = contours;
}

// Every prefix of the indices is spread evenly over `count` places.
static size_t spread_index(uint32_t index, size_t count) {
    enum { BITS = 9 };
    _Static_assert(SURFACE_POINTS == 1 << BITS, "the indices fill the bits");
    return (2 * (size_t)reversed_bits(index, BITS) + 1) * count >> (BITS + 1);
}

static inline struct surfel surfel_of(const struct drawing *d, struct vec at,
                                      struct vec direction) {
    struct point normal = point_of(rotate(&d->back, vec_unit(direction)));
    return (struct surfel){point_of(at), pack_normal(normal, VIEW_NORMAL_BITS)};
}

static struct surfel surface_point(const struct drawing *d, int32_t x, int32_t y) {
    const struct view_canvas *c = d->canvas;
    struct vec slopes = {{c->rises[0][y][x] / d->pitch, c->rises[1][y][x] / d->pitch, -1}};
    return surfel_of(d, point_at(d, x, y, c->depths[y][x]), slopes);
}

// The unit direction in which the surface ends at a pixel of the contour.
static struct vec outwards_at(const struct drawing *d, int32_t x, int32_t y) {
    enum { SIDE = 2 * MARGIN + 1 };
    float(*z)[CANVAS_SIDE] = d->canvas->depths, fall = least_fall(d);
    quad_bits falls[SIDE][2];
    for (int32_t i = 0; i < 2 * SIDE; i++)
        falls[i / 2][i % 2] =
            falls_to(quad_all(z[y][x]), quad_at(&z[y + i / 2 - MARGIN][x + i % 2 - MARGIN]), fall);
    struct vec out = {{1e-3, 0, 0}};
    _Pragma("GCC unroll 25") for (int32_t i = 0; i < SIDE * SIDE; i++) {
        int32_t dx = i % SIDE - MARGIN, dy = i / SIDE - MARGIN, last = dx == MARGIN;
        int32_t has_fallen = -falls[dy + MARGIN][last][dx + MARGIN - last];
        double weight = has_fallen * (1.0 / MAX(dx * dx + dy * dy, 1));
        out.v[0] += weight * dx;
        out.v[1] += weight * dy;
    }
    return vec_unit(out);
}

static struct surfel contour_point(const struct drawing *d, int32_t x, int32_t y) {
    float(*z)[CANVAS_SIDE] = d->canvas->depths;
    struct vec out = outwards_at(d, x, y);
    double edge = 0.5; // from this pixel to the contour, by bisection
    for (int parts = 4; parts <= 8; parts *= 2) {
        double move = 1.0 / parts;
        edge += has_ended(d, z[y][x], x + edge * out.v[0], y + edge * out.v[1]) ? -move : move;
    }
    float inner = z[y - lround(out.v[1])][x - lround(out.v[0])];
    float depth = inner < z[y][x] && z[y][x] - inner < 2 * LEAST_STEP ? inner : z[y][x];
    return surfel_of(d, point_at(d, x + edge * out.v[0], y + edge * out.v[1], depth), out);
}

// A short contour gives some pixels twice, and each is worked out once.
static void pick_contour(const struct drawing *d, size_t count, struct surfel *points) {
    enum { BITS = 7 };
    _Static_assert(CONTOUR_POINTS == 1 << BITS, "the indices fill the bits");
    struct surfel point = {{{0}}, 0};
    size_t last = SIZE_MAX;
    for (uint32_t along = 0; along < CONTOUR_POINTS; along++) {
        uint32_t index = reversed_bits(along, BITS);
        size_t place = spread_index(index, count);
        uint32_t code = d->canvas->contour[place];
        if (place != last)
            point = contour_point(d, even_bits(code), even_bits(code >> 1));
        points[index] = point;
        last = place;
    }
}

void ds_draw_view(const struct solid *solid, struct vec ray, double pitch,
                  const struct kernels *kernels, struct view_canvas *canvas,
                  struct model_view *view) {
    struct vec across = vec_perpendicular(ray);
    struct drawing d = {solid,
                        kernels,
                        canvas,
                        {{across, vec_cross(ray, across), ray}},
                        .pitch = MAX(pitch, 2 * solid->reach / (CANVAS_SIDE - 2 * MARGIN - 4))};
    d.back = ds_rotation_transposed(&d.axes);
    plan_canvas(&d);
    memset(view, 0, sizeof *view);
    view->area = draw_depths(&d);
    size_t surface, contour;
    list_pixels(&d, grade_pixels(&d, view->area), &surface, &contour);
    view->surface_area = (float)((double)surface * square(d.pitch));
    view->perimeter = (float)((double)contour * d.pitch);
    for (uint32_t i = 0; surface && i < SURFACE_POINTS; i++) {
        uint32_t code = canvas->surface[spread_index(i, surface)];
        view->surface[i] = surface_point(&d, even_bits(code), even_bits(code >> 1));
    }
    if (contour)
        pick_contour(&d, contour, view->contour);
}
