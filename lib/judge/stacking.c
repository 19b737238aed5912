// Rays go straight up from one part's top, and straight down from the other's underside. They start
// at the points of the models' views, which keep clear of edges, so parts that stand side by side
// miss each other even if their poses overlap a little.
#include "judge/stacking.h"

#include "geometry/ransac.h"
#include "judge/evidence.h"
#include "support/watch.h"

enum {
    RAYS = SURFACE_POINTS, // from each of the two parts
    SAMPLE_SIDE = 32,
    LEAST_SAMPLES = 32, // of a plane that gives the way up
};
// These were set by hand. In the largest diameter: a plane's thickness, and the distance from the
// parts at which a sample of it counts half.
static const float PLANE_THICKNESS = 0.03f;
static const double NEAR_PARTS = 2;
static const double Z_PREFERENCE = 3; // z is vertical in a robot's frame, and in a height map
// Cosines: between two normals of parallel planes; and between the line of sight and the normal of
// the steepest table.
static const float PARALLEL = 0.97f, GRAZING = 0.25f;

// In the camera's coordinates and the map's unit.
struct placed {
    const struct projective *matcher;
    struct pose pose; // of its views' coordinates, once they are scaled by `size`
    double size;
};

struct plane_samples {
    struct point points[SAMPLE_SIDE * SAMPLE_SIDE], normals[SAMPLE_SIDE * SAMPLE_SIDE];
    size_t count;
};

static void sample_scene(const struct projective *matcher, struct plane_samples *s) {
    const struct depth_map *map = &matcher->scene->map;
    s->count = 0;
    for (int32_t i = 0; i < SAMPLE_SIDE * SAMPLE_SIDE; i++) {
        int32_t u = (2 * (i % SAMPLE_SIDE) + 1) * map->width / (2 * SAMPLE_SIDE),
                v = (2 * (i / SAMPLE_SIDE) + 1) * map->height / (2 * SAMPLE_SIDE);
        struct pixel pixel = *map_pixel(map, u, v);
        s->points[s->count] = camera_point(&map->camera, (float)u, (float)v, pixel.z);
        s->normals[s->count] = point_of(vec_unit(vec_of(pixel_normal(pixel))));
        s->count += pixel.z > 0;
    }
}

// A bin's floor, its rim, the table around it and most parts that lie in it are parallel, while its
// walls each face another way. So directions are counted, and not planes; the more, the nearer they
// are to the parts, and the more they face the camera.
static double votes_for(const struct plane_samples *s, struct point normal, struct vec middle) {
    double facing = -vec_dot(vec_of(normal), vec_unit(middle)), sum = 0;
    for (size_t i = 0; i < s->count; i++)
        if (point_dot(s->normals[i], normal) > PARALLEL)
            sum += 1 / (square(NEAR_PARTS) + point_distance2(s->points[i], point_of(middle)));
    return facing > GRAZING ? sum * facing : 0;
}

// Keeps the samples with the normal that has the most votes. `z` is the scene's axis.
static void keep_likeliest(struct plane_samples *s, struct vec middle, struct vec z) {
    struct point best = point_of(vec_scale(z, vec_dot(z, middle) > 0 ? -1 : 1));
    double most = Z_PREFERENCE * votes_for(s, best, middle);
    size_t kept = 0;
    for (size_t i = 0; s->count && i < RANSAC_SEEDS; i++) {
        struct point normal = s->normals[scramble(i) % s->count];
        double votes = votes_for(s, normal, middle);
        best = votes > most ? normal : best;
        most = MAX(votes, most);
    }
    for (size_t i = 0; i < s->count; i++) {
        s->points[kept] = s->points[i];
        s->normals[kept] = s->normals[i];
        kept += point_dot(s->normals[i], best) > PARALLEL;
    }
    s->count = kept;
}

// The normal of the plane that the parts stand on; or else the way to the camera.
static struct vec way_up(const struct placed *parts, size_t count, struct arena *scratch) {
    const double least_spread = 0.25;
    struct plane_samples *s = ARENA_NEW(scratch, struct plane_samples, 1);
    struct slab seeds[RANSAC_SEEDS / 3];
    struct vec middle = {{0}};
    for (size_t i = 0; i < count; i++)
        middle = vec_add(middle, vec_scale(parts[i].pose.translation, 1 / (double)count));
    sample_scene(parts->matcher, s);
    keep_likeliest(s, middle, parts->matcher->scene->to_scene.rotation.row[2]);
    if (s->count < LEAST_SAMPLES)
        return vec_unit(vec_scale(middle, -1));
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        size_t at = scramble(i) % s->count;
        seeds[i] = (struct slab){s->points[at], s->normals[at], PLANE_THICKNESS, 0};
    }
    struct slab plane = ds_fullest_slab(seeds, COUNT_OF(seeds), s->points, s->count, least_spread);
    float cosine = point_dot(plane.normal, seeds->normal);
    return fabsf(cosine) > PARALLEL * PARALLEL
               ? vec_scale(vec_of(plane.normal), cosine > 0 ? 1 : -1)
               : vec_of(seeds->normal);
}

// Whether any ray along `way`, from the side of one part that faces that way, meets another.
static bool meets(const struct placed *from, const struct placed *to, struct vec way) {
    const struct solid *solid = &to->matcher->views->solid;
    struct pose into_from = ds_pose_inverse(&from->pose), into_to = ds_pose_inverse(&to->pose),
                between = ds_pose_product(&into_to, &from->pose);
    const struct model_view *view = ds_view_along(
        from->matcher->views, point_of(rotate(&into_from.rotation, vec_scale(way, -1))));
    struct vec direction = rotate(&into_to.rotation, way);
    for (size_t i = 0; i < RAYS; i++) {
        struct vec p = vec_scale(
            pose_apply(&between, vec_scale(vec_of(view->surface[i].at), from->size)), 1 / to->size);
        double ahead = -vec_dot(p, direction);
        if (ahead < -solid->reach || vec_dot(p, p) - ahead * ahead > square(solid->reach))
            continue;
        float far = (float)((ahead + 1) * solid->diameter);
        if (to->matcher->base.runtime->kernels->cast(solid->tree, point_of(solid_point(solid, p)),
                                                     point_of(direction), 0, far) < far)
            return true;
    }
    return false;
}

static bool lies_on(const struct placed *upper, const struct placed *lower, struct vec up) {
    struct vec offset = vec_sub(upper->pose.translation, lower->pose.translation);
    double reach = upper->size * upper->matcher->views->solid.reach +
                   lower->size * lower->matcher->views->solid.reach;
    if (vec_length(vec_cross(offset, up)) > reach || vec_dot(offset, up) < -reach)
        return false;
    return meets(lower, upper, up) || meets(upper, lower, vec_scale(up, -1));
}

struct covering *ds_coverings(const struct projective *matchers, const struct instance *instances,
                              size_t count) {
    const struct runtime *runtime = matchers->base.runtime;
    struct covering *all =
        memset(ARENA_NEW(runtime->scratch, struct covering, count), 0, count * sizeof *all);
    if (count < 2)
        return all;
    struct arena_mark mark = runtime->scratch->top;
    struct placed *parts = ARENA_NEW(runtime->scratch, struct placed, count);
    for (size_t i = 0; i < count; i++) {
        const struct projective *matcher = &matchers[instances[i].model];
        struct pose32 pose = ds_import_pose(matcher, &instances[i].model_to_scene);
        parts[i] = (struct placed){matcher, ds_pose_widened(&pose), 1 / matcher->per_diameter};
        parts[i].pose.translation = vec_scale(parts[i].pose.translation, parts[i].size);
    }
    struct vec up = way_up(parts, count, runtime->scratch);
    for (size_t i = 0; i < count; i++) {
        if (watch_stopped(runtime->watch) && instances[i].confidence <= LIKELY)
            continue;
        for (size_t k = 0; k < count && all[i].count < DSES_MAX_COVERING; k++)
            if (k != i && lies_on(&parts[k], &parts[i], up))
                all[i].by[all[i].count++] = (int32_t)k;
    }
    ds_arena_rewind(runtime->scratch, mark);
    return all;
}
