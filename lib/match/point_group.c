// A body's rotations form a cyclic or a dihedral group, that of a regular solid, or one with a
// continuous axis. A few of its motions generate any of these, so the search need not list them
// all.
#include "match/point_group.h"

#include "support/watch.h"

enum {
    MAX_ORDER = 128,
    ROUND_ORDER = 131,  // a prime, so that its rotations fall all over a facet or a tooth
    SEED_AXES = 160,    // over a half sphere: no axis is more than 8 degrees from one
    MAX_GENERATORS = 9, // each at least doubles the group
};
static const double LEAST_TOLERANCE = 1e-5; // in diameters: what floats leave
static const double SAME_AXIS = 0.99;       // a cosine
// In radians. The motions of a group with no order over 6 are at least a sixth of a turn apart.
static const double SAME_ROTATION = 0.4;
// The least over the greatest moment of inertia, above which a sample cannot show the axes.
static const double ISOTROPIC = 0.6;

struct search {
    const struct symmetry_group *near;
    const struct runtime *runtime;
    float tolerance;
    struct pose *found; // verified symmetries
    size_t count;
    struct point_group *group;
    struct pose generators[MAX_GENERATORS];
    size_t generator_count;
    double same_rotation;
};

static bool is_symmetry(const struct search *s, const struct pose *motion) {
    return ds_residual_is_under(s->near, motion, 0, s->tolerance, s->runtime);
}

static double angle_of(const struct pose *motion) {
    return vec_length(ds_rotation_to_vector(&motion->rotation));
}

// The line that a motion turns about; with its largest coordinate positive.
static struct axis axis_of(const struct pose *motion) {
    struct vec along = vec_unit(ds_rotation_to_vector(&motion->rotation)), t = motion->translation;
    struct vec across = vec_sub(t, vec_scale(along, vec_dot(t, along))),
               aside = vec_scale(vec_cross(along, t), 1 / tan(angle_of(motion) / 2));
    int largest = fabs(along.v[1]) > fabs(along.v[0]);
    largest = fabs(along.v[2]) > fabs(along.v[largest]) ? 2 : largest;
    return (struct axis){vec_scale(vec_add(across, aside), 0.5),
                         vec_scale(along, copysign(1, along.v[largest]))};
}

static struct pose rotation_about(struct axis axis, double turns) {
    return ds_pose_mapping(ds_rotation_from_vector(vec_scale(axis.direction, 2 * PI * turns)),
                           axis.at, axis.at);
}

// A small rotation of a thin part moves nothing far, so every multiple is tested: the largest
// first.
static bool has_order(const struct search *s, struct axis axis, int order) {
    for (int step = order / 2; step > 0; step--) {
        struct pose motion = rotation_about(axis, (double)step / order);
        if (!is_symmetry(s, &motion))
            return false;
    }
    return true;
}

static void try_motion(struct search *s, struct pose motion) {
    for (int round = 0; round < 2; round++)
        motion = ds_refine_motion(s->near, &motion, s->runtime);
    if (angle_of(&motion) > SAME_ROTATION && is_symmetry(s, &motion))
        s->found[s->count++] = motion;
}

// The search tries rotations about the axes of inertia, which a cube or a ball does not have. Half
// turns and third turns generate the group of any regular solid.
static void try_every_axis(struct search *s) {
    const struct cloud *sample = &s->near->points.cloud;
    const struct solid *solid = s->near->solid;
    struct inertia inertia = ds_inertia_of(sample->points, MIN(sample->count, EVEN_POINTS));
    struct vec center = vec_scale(vec_sub(inertia.center, solid->center), 1 / solid->diameter);
    if (inertia.variance[0] < ISOTROPIC * inertia.variance[2])
        return;
    for (size_t i = 0; i < 2 * (size_t)SEED_AXES; i++)
        try_motion(s, rotation_about(
                          (struct axis){center, ds_spiral_direction(i / 2, 2 * (size_t)SEED_AXES)},
                          i % 2 ? 1.0 / 3 : 0.5));
}

// Two round axes make a sphere.
static void find_round_axes(const struct search *s) {
    struct point_group *group = s->group;
    struct vec refused = {{0}};
    for (size_t i = 0; i < s->count && group->axis_count < 2; i++) {
        struct axis axis = axis_of(&s->found[i]);
        if (fabs(vec_dot(axis.direction, refused)) > SAME_AXIS ||
            (group->axis_count &&
             fabs(vec_dot(axis.direction, group->axes->direction)) > SAME_AXIS))
            continue;
        if (has_order(s, axis, ROUND_ORDER))
            group->axes[group->axis_count++] = axis;
        else
            refused = axis.direction;
    }
    if (group->axis_count < 2)
        return;
    for (group->axis_count = 0; group->axis_count < 3; group->axis_count++)
        group->axes[group->axis_count] =
            (struct axis){group->axes->at, ds_pose_identity().rotation.row[group->axis_count]};
}

static void add_flip(const struct search *s) {
    struct vec along = s->group->axes->direction;
    for (size_t i = 0; i < s->count && s->group->count == 1; i++)
        if (vec_dot(rotate(&s->found[i].rotation, along), along) < -SAME_AXIS)
            s->group->motions[s->group->count++] = s->found[i];
}

static bool is_listed(const struct search *s, const struct pose *motion) {
    for (size_t i = 0; i < s->group->count; i++)
        if (ds_rotation_angle_between(&s->group->motions[i].rotation, &motion->rotation) <
            s->same_rotation)
            return true;
    return false;
}

// Each product is verified, since two motions within the tolerance may add up to one beyond it.
static void add_generator(struct search *s, struct pose generator) {
    struct point_group *group = s->group;
    s->generators[s->generator_count++] = generator;
    for (size_t i = 0; i < group->count * s->generator_count; i++) {
        struct pose next = ds_pose_product(&s->generators[i % s->generator_count],
                                           &group->motions[i / s->generator_count]);
        if (group->count == COUNT_OF(group->motions) || is_listed(s, &next))
            continue;
        bool holds = is_symmetry(s, &next);
        if (!holds) {
            next = ds_refine_motion(s->near, &next, s->runtime);
            holds = is_symmetry(s, &next) && !is_listed(s, &next);
        }
        if (holds)
            group->motions[group->count++] = next;
    }
}

// Only one axis can have an order over 5, and every motion but a half turn is about it then.
static void add_main_axis(struct search *s) {
    for (size_t i = 0; i < s->count; i++) {
        if (angle_of(&s->found[i]) > PI - SAME_ROTATION)
            continue;
        struct axis axis = axis_of(&s->found[i]);
        int order = MAX_ORDER;
        while (order > 2 && !has_order(s, axis, order))
            order--;
        s->same_rotation = MIN(SAME_ROTATION, PI / order);
        if (order > 2)
            add_generator(s, rotation_about(axis, 1.0 / order));
        return;
    }
}

const struct point_group *ds_point_group(struct model *model, const struct solid *solid,
                                         double tolerance, const struct runtime *runtime) {
    const struct symmetry_group *near = ds_model_symmetry_group(model, solid, runtime);
    if (!near)
        return NULL;
    struct search s = {.near = near,
                       .runtime = runtime,
                       .tolerance = (float)(isnan(tolerance) ? LEAST_RESIDUAL + solid->roughness
                                                             : MAX(tolerance, LEAST_TOLERANCE)),
                       .found =
                           ARENA_NEW(runtime->scratch, struct pose, MAX_SYMMETRIES + 2 * SEED_AXES),
                       .group = ARENA_NEW(runtime->scratch, struct point_group, 1),
                       .same_rotation = SAME_ROTATION};
    s.group->motions[0] = ds_pose_identity();
    s.group->count = 1;
    s.group->axis_count = 0;
    for (size_t i = 0; i < near->count; i++)
        try_motion(&s, ds_pose_widened(&near->motions[i]));
    try_every_axis(&s);
    find_round_axes(&s);
    if (s.group->axis_count == 1)
        add_flip(&s);
    if (!s.group->axis_count)
        add_main_axis(&s);
    for (size_t i = 0; !s.group->axis_count && i < s.count && s.generator_count < MAX_GENERATORS;
         i++)
        if (!is_listed(&s, &s.found[i]))
            add_generator(&s, s.found[i]);
    return watch_stopped(runtime->watch) ? NULL : s.group;
}
