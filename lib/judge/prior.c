#include "judge/prior.h"

#include "propose/alternatives.h"

enum { MAX_FREE = 3 }; // a ball's rotations, or a plane's motions within itself
// Limits on stiffness_of(), set by hand. Under UNSEEN, the surfaces lie within a degree of the
// motion, so the frame cannot show it. FACETED allows for the facets of a round part's mesh.
static const double UNSEEN = 3e-4, FACETED = 0.025;
// In nats. A move that costs more preference has met something that the frame does show.
static const float MOST_LOSS = 1;
// Of a track's range, for the errors of two poses: in radians, and in diameters.
static const double TURN_SLACK = 0.06, SHIFT_SLACK = 0.02;

bool ds_confine(const struct pose_prior *prior, const struct projective *matcher,
                struct candidate *candidate) {
    struct pose pose = ds_export_pose(matcher, &candidate->pose);
    if (!prior->confine || !prior->confine(prior->region, &pose))
        return false;
    candidate->pose = ds_import_pose(matcher, &pose);
    return true;
}

static struct pose32 nearest_to(const struct projective *matcher, const struct candidate *candidate,
                                const struct pose32 *reference) {
    return ds_nearest_equivalent(matcher->group, &candidate->pose, reference,
                                 ds_unresolved(matcher, candidate));
}

float ds_distance_from(const struct projective *matcher, const struct candidate *candidate,
                       const struct pose *model_to_scene) {
    struct pose32 reference = ds_import_pose(matcher, model_to_scene),
                  own = nearest_to(matcher, candidate, &reference);
    return ds_displacement(&matcher->views->solid, &own, &reference);
}

bool ds_is_in_range(const struct track *track, const struct projective *matcher,
                    const struct candidate *candidate) {
    struct pose32 reference = ds_import_pose(matcher, &track->model_to_scene),
                  own = nearest_to(matcher, candidate, &reference);
    return ds_angle_between(&own, &reference) < track->turn + TURN_SLACK &&
           pose32_gap2(&own, &reference, 0) < square(track->shift + SHIFT_SLACK);
}

// The mean squared distance by which a twist moves the surface and the contour off themselves.
static double stiffness_of(const struct constraints *constraints, struct twist twist) {
    double x[6], sum = 0;
    memcpy(x, &twist, sizeof x);
    for (int i = 0; i < 36; i++)
        sum += x[i / 6] * x[i % 6] *
               (constraints->surface[i / 6][i % 6] + constraints->contour[i / 6][i % 6]);
    return sum;
}

// The constraints know nothing of a print, so with one, only its own symmetries are free.
static bool is_free(const struct projective *matcher, const struct candidate *candidate,
                    const struct constraints *constraints, struct twist twist) {
    double stiffness = stiffness_of(constraints, twist);
    return (stiffness < UNSEEN && !matcher->print) ||
           (stiffness < FACETED && ds_is_symmetry_along(matcher, candidate, twist));
}

// Returns whether there is a free direction.
static bool slide_towards(const struct projective *matcher, const struct pose32 *reference,
                          struct candidate *candidate) {
    struct constraints constraints;
    struct twist weak[MAX_FREE];
    size_t count = 0;
    ds_constraints(matcher, (struct candidates){candidate, 1}, &constraints);
    ds_weak_directions(&constraints, MAX_FREE, weak);
    while (count < MAX_FREE && is_free(matcher, candidate, &constraints, weak[count]))
        count++;
    struct pose own = ds_pose_widened(&candidate->pose), goal = ds_pose_widened(reference),
                between = pose_between(&own, &goal);
    // The weak directions are orthonormal once their rotations are halved.
    struct vec turn = vec_scale(ds_rotation_to_vector(&between.rotation), 0.25),
               shift = vec_sub(goal.translation, own.translation);
    struct twist move = {0};
    for (const struct twist *w = weak; w < weak + count; w++) {
        struct twist part =
            twist_scaled(*w, vec_dot(w->rotation, turn) + vec_dot(w->translation, shift));
        move = (struct twist){vec_add(move.rotation, part.rotation),
                              vec_add(move.translation, part.translation)};
    }
    own = ds_pose_moved(&own, move, own.translation);
    candidate->pose = ds_pose_narrowed(&own);
    return count;
}

bool ds_hold_steady(const struct projective *matcher, const struct pose *expected,
                    struct candidate *candidate) {
    struct pose32 reference = ds_import_pose(matcher, expected),
                  nearest = nearest_to(matcher, candidate, &reference);
    if (pose32_gap2(&nearest, &candidate->pose, 1) > 0) {
        candidate->pose = nearest;
        ds_match(&matcher->base, FULL_LEVEL, (struct candidates){candidate, 1});
    }
    struct candidate held = *candidate;
    if (!slide_towards(matcher, &reference, &held))
        return false;
    ds_match(&matcher->base, FULL_LEVEL, (struct candidates){&held, 1});
    *candidate = held.preference > candidate->preference - MOST_LOSS ? held : *candidate;
    return true;
}
