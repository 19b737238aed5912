#include "propose/alternatives.h"

#include "geometry/matrix.h"

static const double WRONG_MOVE = 1.5 * RIGHT_DISPLACEMENT;

// `motion` is in the model's coordinates.
static void add_moved(const struct candidate *candidate, struct pose motion,
                      struct candidates *to) {
    struct pose32 narrow = ds_pose_narrowed(&motion);
    to->items[to->count++] =
        (struct candidate){.pose = ds_pose32_product(&candidate->pose, &narrow)};
}

void ds_add_near_symmetries(const struct symmetry_group *group, const struct candidate *candidate,
                            struct symmetry_limit limit, size_t room, struct candidates *to) {
    size_t count = 0, seen = 0;
    for (size_t i = 0; i < group->count; i++)
        count += !is_within_limit(group->residuals[i], limit);
    for (size_t i = 0; i < group->count; i++)
        if (!is_within_limit(group->residuals[i], limit) &&
            seen++ % divide_up(MAX(count, 1), room) == 0)
            add_moved(candidate, ds_pose_widened(&group->motions[i]), to);
}

void ds_keep_best_colors(const struct projective *matcher, size_t keep, struct candidates *list) {
    enum { POINTS = 96 }; // a correlation then varies by a tenth by chance
    ds_match_colors(matcher, POINTS, *list);
    ds_suppress(&(struct suppression){.keep = keep, .by_preference = true}, list,
                matcher->base.runtime->scratch);
}

void ds_add_print_matches(const struct projective *matcher, const struct candidate *candidate,
                          size_t room, struct candidates *to) {
    struct arena *scratch = matcher->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct candidates list = ds_candidates(MAX_SYMMETRIES + 1, scratch);
    candidates_add(&list, candidate->pose);
    list.items->score = 1; // tells it from the others
    ds_add_near_symmetries(matcher->group, candidate, ALIKE_IN_VIEWS, MAX_SYMMETRIES, &list);
    ds_keep_best_colors(matcher, room, &list);
    for (size_t i = 0; i < list.count && list.items[i].score == 0; i++)
        candidates_add(to, list.items[i].pose);
    ds_arena_rewind(scratch, mark);
}

// Each rotation leaves the corner of the coarse box that is nearest to the camera where it was.
static void add_box_rotations(const struct projective *matcher, const struct candidate *candidate,
                              struct candidates *to) {
    const struct coarse_box *box = matcher->coarse;
    struct pose pose = ds_pose_widened(&candidate->pose);
    struct rotation from_box = ds_rotation_transposed(&box->axes);
    struct vec eye = rotate(&box->axes, vec_sub(ds_pose_inverse(&pose).translation, box->center));
    for (int index = 1; index < CUBE_ROTATIONS; index++) {
        struct rotation cube = ds_cube_rotation(index),
                        rotated = ds_rotation_product(&cube, &box->axes);
        struct vec sides = rotate(&cube, box->half_sides), translation;
        for (int axis = 0; axis < 3; axis++)
            translation.v[axis] =
                copysign(1, eye.v[axis]) * (box->half_sides.v[axis] - fabs(sides.v[axis]));
        add_moved(candidate,
                  ds_pose_mapping(ds_rotation_product(&from_box, &rotated), box->center,
                                  vec_add(box->center, rotate(&from_box, translation))),
                  to);
    }
}

void ds_weak_directions(const struct constraints *constraints, int count, struct twist *weak) {
    struct matrix6 h, vectors;
    double values[6];
    // A rotation by two radians moves the model's ends by a diameter.
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            h.m[a][b] = (constraints->surface[a][b] + constraints->contour[a][b]) *
                        (a < 3 ? 2.0 : 1) * (b < 3 ? 2 : 1);
    ds_matrix_eigen(h, 6, values, &vectors);
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            weak[i].rotation.v[axis] = 2 * vectors.m[axis][i];
            weak[i].translation.v[axis] = vectors.m[3 + axis][i];
        }
    }
}

struct candidate ds_moved_along(const struct projective *matcher, const struct candidate *candidate,
                                struct twist twist) {
    const double most = 4; // times the first try: a thin part rolls far before a point moves much
    struct pose pose = ds_pose_widened(&candidate->pose),
                moved = ds_pose_moved(&pose, twist_scaled(twist, WRONG_MOVE), pose.translation);
    struct pose32 tried = ds_pose_narrowed(&moved);
    double reached = ds_displacement(&matcher->views->solid, &candidate->pose, &tried);
    double amount = WRONG_MOVE * MIN(WRONG_MOVE / MAX(reached, 1e-9), most);
    moved = ds_pose_moved(&pose, twist_scaled(twist, amount), pose.translation);
    return (struct candidate){.pose = ds_pose_narrowed(&moved)};
}

bool ds_is_symmetry_along(const struct projective *matcher, const struct candidate *candidate,
                          struct twist twist) {
    struct symmetry_limit limit = ds_unresolved(matcher, candidate);
    struct candidate moved = ds_moved_along(matcher, candidate, twist);
    return ds_is_symmetric(matcher->group, limit) &&
           ds_same_answer(matcher, &candidate->pose, &moved.pose, limit);
}

void ds_add_weak_moves(const struct projective *matcher, const struct candidate *candidate,
                       struct candidates *to) {
    struct candidate own = *candidate;
    struct constraints constraints;
    struct twist weak[WEAK_DIRECTIONS];
    ds_constraints(matcher, (struct candidates){&own, 1}, &constraints);
    ds_weak_directions(&constraints, WEAK_DIRECTIONS, weak);
    for (int i = 0; i < 2 * WEAK_DIRECTIONS; i++)
        to->items[to->count++] =
            ds_moved_along(matcher, &own, twist_scaled(weak[i / 2], i % 2 ? -1 : 1));
}

void ds_add_alternatives(const struct projective *matcher, const struct candidate *candidate,
                         struct candidates *to) {
    enum { OTHERS = CUBE_ROTATIONS - 1 + 3 + 2 * WEAK_DIRECTIONS, PRINT_MATCHES = 4 };
    struct candidate own = *candidate;
    size_t matches = matcher->print ? PRINT_MATCHES : 0;
    if (matches)
        ds_add_print_matches(matcher, &own, matches, to);
    ds_add_near_symmetries(matcher->shape, &own, ALIKE_IN_VIEWS,
                           MAX_ALTERNATIVES - OTHERS - matches, to);
    add_box_rotations(matcher, &own, to);
    for (int axis = 0; axis < 3; axis++) {
        struct vec half_circle = vec_scale(matcher->group->axes.row[axis], PI);
        add_moved(&own, (struct pose){.rotation = ds_rotation_from_vector(half_circle)}, to);
    }
    ds_add_weak_moves(matcher, &own, to);
}

void ds_add_neighbours(const struct projective *matcher, const struct candidate *candidate,
                       struct candidates *to) {
    const struct coarse_box *box = matcher->coarse;
    for (int i = 0; i < NEIGHBOURS; i++) {
        struct vec translation =
            vec_scale(box->axes.row[i / 2], (i % 2 ? -1 : 1) * box->extents.v[i / 2]);
        add_moved(candidate, (struct pose){ds_pose_identity().rotation, translation}, to);
    }
}
