// A sensor lists its points row by row, on evenly spaced rays. The second difference of three
// neighbours therefore lies along their ray, whether noise or a step in depth causes it. The
// viewpoint is where those rays meet, by RANSAC. This needs neither the row length nor the lens.
#include "scene/viewpoint.h"

#include "geometry/matrix.h"
#include "support/depth_image.h"
#include "support/order.h"

enum {
    MAX_RAYS = 512,
    STRETCH = 96,    // consecutive points that each ray is chosen from
    LEAST_RAYS = 24, // that must agree
    TRIALS = 400,    // miss a pair from a tenth of the rays once in 50 times
    PARALLEL_TRIALS = 48,
    REFITS = 3,
};
// Of the rays, that must agree. Rounded coordinates make parallel bends too, so those need more.
static const double LEAST_SHARE = 0.1, LEAST_PARALLEL_SHARE = 0.7;
static const double MAX_ANGLE = 0.01; // in radians: a ray is off by about one pixel
// Of the points' spacing: how far a bend may lie across its ray. A cloud that is sorted by voxel
// has long bends along one axis too, but its points are not evenly spaced.
static const double MOST_UNEVEN = 0.1;
// A second difference that is shorter than the first share of the points' spacing is rounding. One
// with less than the second sine to the row is a gap in the row, or its end.
static const double LEAST_BEND = 0.02, LEAST_SINE = 0.3;
static const double PARALLEL_RANGE = 1e4; // in the scene's extent: stands for infinity
// Parts stand out from their belt so many times as far as anything lies behind it.
static const float ONE_SIDED = 4;

struct ray {
    struct point at, direction;
    float tolerance; // in radians
};

// Positions are from `origin`, so that floats hold them.
struct rays {
    struct ray items[MAX_RAYS];
    struct point points[MAX_RAYS]; // a fair sample, which the rays' own positions are not
    size_t count;
    struct vec origin;
};

struct bend {
    struct vec at, vector;
    double length2, spacing2; // squared; the first is 0 if it shows no ray
};

static struct bend bend_of(const struct vec p[3]) {
    struct vec first = vec_sub(p[1], p[0]), second = vec_sub(p[2], p[1]);
    bool first_is_shorter = vec_dot(first, first) < vec_dot(second, second);
    struct vec row = first_is_shorter ? first : second, bend = vec_sub(second, first);
    double row2 = vec_dot(row, row), bend2 = vec_dot(bend, bend);
    bool shows = bend2 > square(LEAST_BEND) * row2 && bend2 < INFINITY &&
                 square(vec_dot(row, bend)) < (1 - square(LEAST_SINE)) * row2 * bend2;
    return (struct bend){p[first_is_shorter ? 2 : 0], bend, shows ? bend2 : 0, row2};
}

// The largest bend is often a step, and the first is mostly noise. Either may fail: a step can have
// a shadow, and rounding can swamp the noise.
static void add_ray(const dses_cloud *cloud, size_t first, size_t end, bool largest,
                    struct rays *rays) {
    double most = 0;
    for (size_t i = first; i + 2 < end && (largest || most == 0); i++) {
        const struct vec p[3] = {input_point(cloud, i), input_point(cloud, i + 1),
                                 input_point(cloud, i + 2)};
        struct bend bend = bend_of(p);
        if (!(bend.length2 > most))
            continue;
        if (most == 0) {
            rays->origin = rays->count ? rays->origin : p[1];
            rays->points[rays->count] = point_clamped(vec_sub(p[1], rays->origin));
        }
        rays->items[rays->count] = (struct ray){
            point_clamped(vec_sub(bend.at, rays->origin)), point_of(vec_unit(bend.vector)),
            (float)MIN(MAX_ANGLE, MOST_UNEVEN * sqrt(bend.spacing2 / bend.length2))};
        most = bend.length2;
    }
    rays->count += most > 0;
}

static bool passes(const struct ray *ray, struct vec place) {
    struct vec offset = vec_sub(place, vec_of(ray->at)),
               across = vec_cross(offset, vec_of(ray->direction));
    return vec_dot(across, across) < square(ray->tolerance) * vec_dot(offset, offset);
}

struct meeting {
    struct vec place;
    size_t count; // of the rays that pass it
};

static struct meeting meeting_at(const struct rays *rays, struct vec place) {
    struct meeting meeting = {place, 0};
    for (size_t i = 0; i < rays->count; i++)
        meeting.count += passes(&rays->items[i], place);
    return meeting;
}

// The point that is nearest to some rays, by least squares.
struct intersection {
    struct matrix6 h;
    double g[6];
};

static void add_to_intersection(struct intersection *sums, const struct ray *ray) {
    struct vec direction = vec_unit(vec_of(ray->direction));
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            double across = (a == b) - direction.v[a] * direction.v[b];
            sums->h.m[a][b] += across;
            sums->g[a] += across * ray->at.v[b];
        }
    }
}

static struct meeting meeting_of(const struct rays *rays, const struct intersection *sums) {
    double x[6] = {0};
    ds_matrix_solve(&sums->h, sums->g, (const bool[6]){[3] = true, true, true}, x);
    return meeting_at(rays, (struct vec){{x[0], x[1], x[2]}});
}

static struct meeting best_pinhole(const struct rays *rays) {
    const double enough_pairs = 8; // of agreeing rays, that the trials so far are expected to hold
    struct meeting best = {.count = 0};
    for (size_t trial = 0;
         trial < TRIALS &&
         (double)trial * square((double)best.count / (double)rays->count) < enough_pairs;
         trial++) {
        struct intersection sums = {0};
        for (size_t i = 0; i < 2; i++)
            add_to_intersection(&sums, &rays->items[scramble(2 * trial + i) % rays->count]);
        struct meeting next = meeting_of(rays, &sums);
        best = next.count > best.count ? next : best;
    }
    for (int round = 0; round < REFITS; round++) {
        struct intersection sums = {0};
        for (size_t i = 0; i < rays->count; i++)
            if (passes(&rays->items[i], best.place))
                add_to_intersection(&sums, &rays->items[i]);
        struct meeting next = meeting_of(rays, &sums);
        best = next.count > best.count * 9 / 10 ? next : best; // more exact, even if it loses a few
    }
    return best;
}

// Parallel rays do not tell which end the sensor was at. A height map is seen from greater z. But a
// cloud that lies far enough along z for the origin to see it may be in a sensor's own coordinates,
// unless its parts stand out on the other side.
static struct vec towards_sensor(const struct rays *rays, struct vec along, double extent) {
    float heights[MAX_RAYS];
    along = vec_scale(along, along.v[2] < 0 ? -1 : 1);
    for (size_t i = 0; i < rays->count; i++)
        heights[i] = point_dot(rays->points[i], point_of(along));
    float middle = ds_quantile(heights, rays->count, 0.5),
          below = middle - ds_quantile(heights, rays->count, 0.01),
          above = ds_quantile(heights, rays->count, 0.99) - middle;
    bool origin_sees_it = vec_dot(rays->origin, along) + middle - below > extent / 4;
    return vec_scale(along, origin_sees_it && above < ONE_SIDED * below ? -1 : 1);
}

static struct meeting best_parallel(const struct rays *rays) {
    double extent = 0;
    for (size_t i = 0; i < rays->count; i++)
        extent = MAX(extent, vec_length(vec_of(rays->points[i])));
    double range = PARALLEL_RANGE * extent;
    struct meeting best = {.count = 0};
    for (size_t trial = 0; rays->count && trial < PARALLEL_TRIALS; trial++) {
        struct vec direction = vec_of(rays->items[scramble(trial) % rays->count].direction);
        struct meeting next = meeting_at(rays, vec_scale(direction, range));
        best = next.count > best.count ? next : best;
    }
    best.place = vec_scale(towards_sensor(rays, vec_unit(best.place), extent), range);
    return best;
}

static struct vec inferred_viewpoint(const dses_cloud *cloud) {
    const struct vec origin = {{0}};
    struct rays rays = {.count = 0};
    size_t stretches = MIN(cloud->count / 8, MAX_RAYS);
    for (size_t i = 0; i < stretches; i++) {
        size_t length = cloud->count / stretches, first = i * length + scramble(i) % (length / 2);
        add_ray(cloud, first, MIN(first + STRETCH, (i + 1) * length), i % 2, &rays);
    }
    if (rays.count < LEAST_RAYS)
        return origin;
    struct meeting best = best_parallel(&rays);
    if ((double)best.count < LEAST_PARALLEL_SHARE * (double)rays.count) {
        struct meeting pinhole = best_pinhole(&rays);
        best = pinhole.count > 2 * best.count ? pinhole : (struct meeting){.count = 0};
    }
    bool shown = best.count >= LEAST_RAYS &&
                 (double)best.count >= LEAST_SHARE * (double)rays.count &&
                 best.count > 2 * meeting_at(&rays, vec_scale(rays.origin, -1)).count;
    return shown ? vec_add(best.place, rays.origin) : origin;
}

struct vec ds_viewpoint_of(const dses_scene *scene) {
    struct vec stated = {{scene->viewpoint[0], scene->viewpoint[1], scene->viewpoint[2]}};
    if (scene->cloud)
        return vec_length(stated) > 0 ? stated : inferred_viewpoint(scene->cloud);
    double x = scene->pitch[0] * (double)scene->width, y = scene->pitch[1] * (double)scene->height;
    return (struct vec){{x / 2, y / 2, PARALLEL_RANGE * hypot(x, y)}};
}
