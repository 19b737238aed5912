#include "match/between_views.h"

enum { SAMPLE_SIDE = 48 };
// Set by hand. The margin is in the largest diameter, beyond three deviations of the noise.
static const double DEPTH_MARGIN = 0.04;
static const double RANGE_ERROR = 0.02; // of the depth: how far cheap cameras bend a wide floor
static const double SAME_FACE = 0.8;    // the cosine between two normals
// A sensor's errors are smooth, so this many samples count as one.
static const double SHARING = 16;

struct side {
    const struct depth_map *map;
    struct pose to_world;
    int32_t widest;
    double unit;
};

static struct side side_of(const struct projective *matcher, const struct pose *motion) {
    const struct scene *scene = matcher->scene;
    return (struct side){&scene->map, ds_pose_product(motion, &scene->to_scene), matcher->widest,
                         scene->unit};
}

struct sample {
    struct vec at, normal; // in the world
    struct pixel pixel;
};

static struct sample sample_of(const struct side *side, int32_t u, int32_t v) {
    struct pixel pixel = *map_pixel(side->map, u, v);
    struct vec p = vec_of(camera_point(&side->map->camera, (float)u, (float)v, pixel.z));
    return (struct sample){pose_apply(&side->to_world, vec_scale(p, side->unit)),
                           rotate(&side->to_world.rotation, vec_of(pixel_normal(pixel))), pixel};
}

void ds_add_residual(struct equations *equations, struct vec arm, struct vec normal,
                     double residual, double weight) {
    struct vec lever = vec_cross(arm, normal);
    const double j[6] = {lever.v[0], lever.v[1], lever.v[2], normal.v[0], normal.v[1], normal.v[2]};
    for (int a = 0; a < 6; a++) {
        equations->g[a] += weight * j[a] * residual;
        for (int b = 0; b < 6; b++)
            equations->h.m[a][b] += weight * j[a] * j[b];
    }
}

// By Tukey's weights. `noise` is the deviation of their difference.
static void add_match(struct view_comparison *sums, const struct sample *moving,
                      const struct sample *fixed, double noise) {
    struct vec normal = vec_unit(vec_add(moving->normal, fixed->normal));
    double residual = vec_dot(vec_sub(fixed->at, moving->at), normal),
           cut = sums->reach + 3 * noise;
    if (vec_dot(moving->normal, fixed->normal) < SAME_FACE || !(fabs(residual) < cut))
        return;
    double weight = square(1 - square(residual / cut));
    ds_add_residual(&sums->equations, vec_sub(moving->at, sums->center), normal, residual,
                    weight / square(cut / 3) / SHARING);
    sums->matched += weight;
    sums->squares += weight * square(residual);
}

static void project_samples(const struct side *from, const struct side *into, bool from_moves,
                            struct view_comparison *sums) {
    const struct depth_map *own = from->map, *other = into->map;
    struct pose back = ds_pose_inverse(&into->to_world);
    for (int32_t i = 0; i < SAMPLE_SIDE * SAMPLE_SIDE; i++) {
        struct sample s =
            sample_of(from, (2 * (i % SAMPLE_SIDE) + 1) * own->width / (2 * SAMPLE_SIDE),
                      (2 * (i / SAMPLE_SIDE) + 1) * own->height / (2 * SAMPLE_SIDE));
        bool counts = s.pixel.z > 0 && !is_background(s.pixel, from->widest);
        sums->samples += counts;
        struct vec p = vec_scale(pose_apply(&back, s.at), 1 / into->unit);
        double x = other->camera.fx * p.v[0] / p.v[2] + other->camera.cx + 0.5,
               y = other->camera.fy * p.v[1] / p.v[2] + other->camera.cy + 0.5;
        if (!(s.pixel.z > 0 && p.v[2] > 0 && x >= 0 && y >= 0 && x < other->width &&
              y < other->height))
            continue;
        struct sample met = sample_of(into, (int32_t)x, (int32_t)y);
        if (!(met.pixel.z > 0))
            continue;
        double noise = hypot(own->noise * square(s.pixel.z), other->noise * square(p.v[2])),
               gap = met.pixel.z - p.v[2], margin = DEPTH_MARGIN + 3 * noise;
        sums->shown += fabs(gap) < margin + RANGE_ERROR * p.v[2];
        sums->seen_past += gap >= margin + RANGE_ERROR * p.v[2];
        sums->agreeing += counts && fabs(gap) < margin;
        sums->contradicted += counts && gap >= margin;
        add_match(sums, from_moves ? &s : &met, from_moves ? &met : &s, noise * into->unit);
    }
}

void ds_compare_views(const struct projective *moving, const struct projective *fixed,
                      struct view_comparison *sums) {
    const struct pose unmoved = ds_pose_identity();
    const struct side a = side_of(moving, &sums->motion), b = side_of(fixed, &unmoved);
    project_samples(&a, &b, true, sums);
    project_samples(&b, &a, false, sums);
}
