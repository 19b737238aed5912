#include "match/equivalence.h"

// In diameters. A larger residual than the first is never overlooked, but on the small share of the
// surface that a grade leaves out. There it stays under the second, so that the pose is right up to
// the symmetry; unless the noise hides even that, as it does a narrow groove, up to the third.
static const float MOST_RESIDUAL = 0.045f, FINE_DETAIL = 0.8f * RIGHT_DISPLACEMENT,
                   COARSE_DETAIL = 0.14f;
static const float DETAIL_DEVIATIONS = 22; // fitted to the cups of IC-BIN

// Six deviations in depth, as for any misfit, and the sensor's resolution across the image. The
// coarser these are, the larger the details that the image misses.
struct symmetry_limit ds_unresolved(const struct projective *matcher,
                                    const struct candidate *candidate) {
    float depth = candidate->pose.translation[2], noise = ds_depth_noise(matcher, depth),
          across = matcher->scene->resolution * pixel_size(matcher, depth);
    double residual =
        clamp(hypotf(6 * noise, across) + matcher->tolerance, LEAST_RESIDUAL, MOST_RESIDUAL);
    return (struct symmetry_limit){
        (float)residual, (int)(MAX(residual / MOST_RESIDUAL * (RESIDUAL_GRADES + 0.5) - 1, 0)),
        (float)clamp(DETAIL_DEVIATIONS * noise, FINE_DETAIL, COARSE_DETAIL)};
}

float ds_displacement(const struct solid *solid, const struct pose32 *a, const struct pose32 *b) {
    float most2 = 0;
    for (int corner = 0; corner < 8; corner++) {
        struct point p = solid_corner(solid, corner);
        p = point_of(vec_scale(vec_of(p), solid->reach / sqrtf(point_dot(p, p))));
        most2 = MAX(most2, point_distance2(pose32_apply(a, p), pose32_apply(b, p)));
    }
    return sqrtf(most2);
}

// In the model's coordinates.
static struct pose motion_between(const struct pose32 *a, const struct pose32 *b) {
    struct pose first = ds_pose_widened(a), second = ds_pose_widened(b),
                back = ds_pose_inverse(&first);
    return ds_pose_product(&back, &second);
}

bool ds_is_symmetric(const struct symmetry_group *group, struct symmetry_limit limit) {
    for (size_t i = 0; i < group->count; i++)
        if (is_within_limit(group->residuals[i], limit))
            return true;
    return false;
}

// Whether a rotation is about an axis about which a small rotation is a symmetry. Small rotations
// add up to any angle, so the model then counts as round, although a scanned mesh's residual grows
// with each.
static bool is_spin(const struct symmetry_group *group, const struct rotation *rotation,
                    struct symmetry_limit limit) {
    const double small_angle = 0.5, same_axis = 0.99; // in radians, and as a cosine
    const struct rotation identity = ds_pose_identity().rotation;
    for (size_t i = 0; i < group->count; i++) {
        struct rotation r = ds_pose_widened(&group->motions[i]).rotation;
        struct vec axis = {{r.row[2].v[1] - r.row[1].v[2], r.row[0].v[2] - r.row[2].v[0],
                            r.row[1].v[0] - r.row[0].v[1]}};
        if (is_within_limit(group->residuals[i], limit) &&
            vec_dot(rotate(rotation, axis), axis) > same_axis * vec_dot(axis, axis) &&
            ds_rotation_angle_between(&r, &identity) < small_angle)
            return true;
    }
    return false;
}

bool ds_same_answer(const struct projective *matcher, const struct pose32 *a,
                    const struct pose32 *b, struct symmetry_limit limit) {
    const struct symmetry_group *group = matcher->group;
    if (ds_displacement(group->solid, a, b) < RIGHT_DISPLACEMENT)
        return true;
    struct pose motion = motion_between(a, b);
    struct pose32 narrow = ds_pose_narrowed(&motion);
    bool listed = false;
    for (size_t i = 0; i < group->count; i++) {
        if (pose32_gap2(&narrow, &group->motions[i], 0.5f) >= square(RIGHT_DISPLACEMENT))
            continue;
        listed = true;
        if (is_within_limit(group->residuals[i], limit) ||
            (group->residuals[i][0] < limit.detail && is_spin(group, &motion.rotation, limit)))
            return true;
    }
    // A sphere has more symmetries than any list.
    const struct runtime *runtime = matcher->base.runtime;
    return !listed && ds_is_symmetric(group, limit) &&
           ds_residual_is_under(group, &motion, limit.grade, limit.residual, runtime) &&
           ds_residual_is_under(group, &motion, 0, limit.detail, runtime) &&
           (!matcher->print || ds_keeps_print(matcher->print, &narrow, runtime->kernels));
}

double ds_angle_between(const struct pose32 *a, const struct pose32 *b) {
    struct pose first = ds_pose_widened(a), second = ds_pose_widened(b);
    return ds_rotation_angle_between(&first.rotation, &second.rotation);
}

// The trace of the rotation between them, which falls as its angle grows.
static float trace_between(const struct pose32 *a, const struct pose32 *b) {
    float sum = 0;
    for (int i = 0; i < 9; i++)
        sum += a->rotation[i] * b->rotation[i];
    return sum;
}

struct pose32 ds_nearest_equivalent(const struct symmetry_group *group, const struct pose32 *pose,
                                    const struct pose32 *reference, struct symmetry_limit limit) {
    struct pose32 nearest = *pose;
    for (size_t i = 0; i < group->count; i++) {
        if (!is_within_limit(group->residuals[i], limit))
            continue;
        struct pose32 next = ds_pose32_product(pose, &group->motions[i]);
        nearest =
            trace_between(&next, reference) > trace_between(&nearest, reference) ? next : nearest;
    }
    return nearest;
}
