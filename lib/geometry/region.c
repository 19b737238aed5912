#include "geometry/region.h"

// Bounds are met this far inside, so that rounding cannot put a reported pose beyond one.
static const double INSIDE = 1 - 1e-10;
static const double ON_EDGE = 1 - 1e-6;
static const double DAMPING = 1e-5; // of the mean diagonal: holds a free direction still
static const double LONG_LEVER = 1; // in the target's radii: the pivot is then outside the clouds

struct region ds_region_make(const double rotation_range[3], const double translation_range[3],
                             double unit, struct vec source_pivot, struct vec target_pivot) {
    struct region region = {.source_pivot = source_pivot, .target_pivot = target_pivot};
    for (int axis = 0; axis < 3; axis++) {
        double translation = translation_range[axis] / unit;
        region.range[axis] = rotation_range[axis] < PI * INSIDE ? rotation_range[axis] : INFINITY;
        region.range[3 + axis] = translation < FAR_AWAY ? translation : INFINITY;
        region.translation_bounded |= isfinite(region.range[3 + axis]);
    }
    // A right angle of pitch, with all roll and yaw, already reaches every rotation.
    region.rotation_bounded =
        isfinite(region.range[0]) || region.range[1] < PI / 2 || isfinite(region.range[2]);
    if (!region.rotation_bounded)
        region.range[1] = INFINITY;
    return region;
}

struct region ds_region_unbounded(void) {
    const double none[3] = {INFINITY, INFINITY, INFINITY};
    return ds_region_make(none, none, 1, (struct vec){{0}}, (struct vec){{0}});
}

struct pose ds_region_pose(const struct region *region, struct rotation rotation,
                           struct vec translation) {
    return ds_pose_mapping(rotation, region->source_pivot,
                           vec_add(region->target_pivot, translation));
}

struct pose ds_region_center(const struct region *region) {
    return ds_region_pose(region, ds_pose_identity().rotation, (struct vec){{0}});
}

static struct vec translation_of(const struct region *region, const struct pose *pose) {
    return vec_sub(pose_apply(pose, region->source_pivot), region->target_pivot);
}

static struct vec clamped(struct vec values, const double range[3]) {
    for (int axis = 0; axis < 3; axis++)
        values.v[axis] = clamp(values.v[axis], -range[axis] * INSIDE, range[axis] * INSIDE);
    return values;
}

static double excess(struct vec values, const double range[3]) {
    return vec_length(vec_sub(values, clamped(values, range)));
}

// Every rotation has two sets of Euler angles. This is the one that the ranges suit better.
static struct vec angles_of(const struct region *region, const struct rotation *rotation) {
    if (!region->rotation_bounded)
        return (struct vec){{0}};
    struct vec first = ds_rotation_to_euler(rotation), second;
    for (int axis = 0; axis < 3; axis++)
        second.v[axis] = first.v[axis] - copysign(PI, first.v[axis]);
    second.v[1] = -second.v[1];
    return excess(second, region->range) < excess(first, region->range) ? second : first;
}

// Clamps each coordinate on its own. Returns whether the pose was outside.
static bool clamp_pose(const struct region *region, struct pose *pose) {
    struct vec angles = angles_of(region, &pose->rotation);
    bool turned = excess(angles, region->range) > 0;
    if (turned)
        pose->rotation = ds_rotation_from_euler(clamped(angles, region->range));
    struct vec translation = translation_of(region, pose);
    bool shifted = excess(translation, region->range + 3) > 0;
    if (shifted)
        *pose = ds_region_pose(region, pose->rotation, clamped(translation, region->range + 3));
    return turned || shifted;
}

static void coordinates_of(const struct region *region, const struct pose *pose, double at[6]) {
    struct vec angles = angles_of(region, &pose->rotation),
               translation = translation_of(region, pose);
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = angles.v[axis];
        at[3 + axis] = translation.v[axis];
    }
}

bool ds_region_on_edge(const struct region *region, const struct pose *pose) {
    double at[6];
    coordinates_of(region, pose, at);
    for (int i = 0; i < 6; i++)
        if (region->range[i] > 0 && fabs(at[i]) >= region->range[i] * ON_EDGE)
            return true;
    return false;
}

// Column i is the twist about `center` that a unit change of coordinate i makes.
static struct matrix6 coordinate_twists(const struct region *region, const struct pose *pose,
                                        const double at[6], struct vec center) {
    double sy = sin(at[1]), cy = cos(at[1]), sz = sin(at[2]), cz = cos(at[2]);
    const struct vec axes[3] = {{{cz * cy, sz * cy, -sy}}, {{-sz, cz, 0}}, {{0, 0, 1}}};
    struct vec lever = vec_sub(center, pose_apply(pose, region->source_pivot));
    struct matrix6 twists = {0};
    for (int i = 0; i < 3; i++) {
        struct vec swing = vec_cross(axes[i], lever);
        for (int row = 0; row < 3; row++) {
            twists.m[row][i] = axes[i].v[row];
            twists.m[3 + row][i] = swing.v[row];
        }
        twists.m[3 + i][3 + i] = 1;
    }
    return twists;
}

// Without bounds on the shift the pivot is irrelevant, and a far one would only cost precision.
static struct region about_origin_if_free(const struct region *region) {
    struct region local = *region;
    if (!region->translation_bounded)
        local.source_pivot = (struct vec){{0}};
    return local;
}

int ds_region_motions(const struct region *region, const struct pose *pose, struct vec center,
                      struct matrix6 *basis) {
    struct region local = about_origin_if_free(region);
    double at[6];
    coordinates_of(&local, pose, at);
    struct matrix6 twists = coordinate_twists(&local, pose, at, center);
    int count = 0;
    *basis = (struct matrix6){0};
    for (int i = 0; i < 6; i++) {
        for (int row = 0; region->range[i] > 0 && row < 6; row++)
            basis->m[row][count] = twists.m[row][i];
        count += region->range[i] > 0;
    }
    return count;
}

// An active-set solve: pins the coordinate that overshoots soonest, and solves again for the rest.
static void solve_within(const struct region *region, const double at[6], const struct matrix6 *h,
                         const double g[6], double step[6]) {
    bool pinned[6];
    for (int i = 0; i < 6; i++) {
        pinned[i] = region->range[i] == 0;
        step[i] = -at[i];
    }
    for (;;) {
        ds_matrix_solve(h, g, pinned, step);
        int worst = -1;
        double least_share = 1;
        for (int i = 0; i < 6; i++) {
            double room = copysign(region->range[i], step[i]) - at[i];
            if (!pinned[i] && step[i] != 0 && room / step[i] < least_share) {
                least_share = room / step[i];
                worst = i;
            }
        }
        if (worst < 0)
            return;
        pinned[worst] = true;
        step[worst] = copysign(region->range[worst], step[worst]) - at[worst];
    }
}

// Moves a pose's shift into the region. What that costs the origin's place, a long lever makes up
// by a turn too small to matter otherwise.
static struct pose swung_to(const struct region *region, struct pose wanted) {
    enum { SWINGS = 3 }; // each squares the error
    struct pose pose = wanted;
    for (int swing = 0;; swing++) {
        pose = ds_region_pose(region, pose.rotation,
                              clamped(translation_of(region, &pose), region->range + 3));
        struct vec arm = vec_sub(pose.translation, pose_apply(&pose, region->source_pivot));
        if (swing == SWINGS || region->lever <= LONG_LEVER || vec_length(arm) <= LONG_LEVER)
            return pose;
        struct vec turn = vec_scale(vec_cross(arm, vec_sub(wanted.translation, pose.translation)),
                                    1 / vec_dot(arm, arm));
        struct rotation swing_by = ds_rotation_from_vector(turn);
        pose = (struct pose){ds_rotation_product(&swing_by, &pose.rotation), wanted.translation};
        if (region->rotation_bounded)
            pose.rotation =
                ds_rotation_from_euler(clamped(angles_of(region, &pose.rotation), region->range));
    }
}

struct pose ds_region_step(const struct region *region, const struct pose *pose,
                           const struct equations *equations) {
    struct region local = about_origin_if_free(region);
    struct matrix6 h = equations->h;
    for (int first = 0; first < 6; first += 3) {
        double mean =
            (h.m[first][first] + h.m[first + 1][first + 1] + h.m[first + 2][first + 2]) / 3;
        for (int i = first; i < first + 3; i++)
            h.m[i][i] += DAMPING * mean;
    }
    double at[6], g[6] = {0}, step[6];
    coordinates_of(&local, pose, at);
    struct matrix6 twists = coordinate_twists(&local, pose, at, pose->translation);
    h = ds_matrix_in_basis(&h, &twists);
    for (int i = 0; i < 6; i++)
        for (int row = 0; row < 6; row++)
            g[i] += twists.m[row][i] * equations->g[row];
    solve_within(&local, at, &h, g, step);

    struct vec angles = {{at[0] + step[0], at[1] + step[1], at[2] + step[2]}};
    struct rotation rotation = ds_rotation_from_euler(clamped(angles, local.range));
    if (!local.rotation_bounded) // then the angles are a step from the pose, clear of gimbal lock
        rotation = ds_rotation_product(&rotation, &pose->rotation);
    // The origin goes where the linear step takes it: over a long lever, an arc is far from that.
    struct pose next = {rotation, pose->translation};
    for (int row = 0; row < 3; row++)
        for (int i = 0; i < 6; i++)
            next.translation.v[row] += twists.m[3 + row][i] * step[i];
    return swung_to(&local, next);
}

// The equations of the step to `wanted`, for points at a unit distance from the origin.
static struct equations pull_towards(const struct pose *pose, const struct pose *wanted) {
    struct rotation back = ds_rotation_transposed(&pose->rotation),
                    turn = ds_rotation_product(&wanted->rotation, &back);
    struct equations e = {0};
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        e.h.m[i][i] = e.h.m[3 + i][3 + i] = 1;
        e.g[i] = (turn.row[k].v[j] - turn.row[j].v[k]) / 2;
        e.g[3 + i] = wanted->translation.v[i] - pose->translation.v[i];
    }
    return e;
}

// About a far pivot the region is a thin shell, and clamping throws the source along it: a turn
// that is a degree off is many radii of shift. Gauss-Newton steps then bring it back.
bool ds_region_confine(const struct region *region, struct pose *pose) {
    enum { MAX_STEPS = 24 }; // each at least halves what the lever makes of the turn's error
    const double settled = 1e-4;
    const struct pose wanted = *pose;
    if (!clamp_pose(region, pose))
        return false;
    double moved =
        region->lever > LONG_LEVER ? vec_length(vec_sub(pose->translation, wanted.translation)) : 0;
    for (int step = 0; step < MAX_STEPS && moved > settled; step++) {
        struct equations pull = pull_towards(pose, &wanted);
        struct pose next = ds_region_step(region, pose, &pull);
        moved = vec_length(vec_sub(next.translation, pose->translation));
        *pose = next;
    }
    return true;
}

double ds_region_chord(const struct region *region) {
    const double *range = region->range;
    if (range[0] + range[1] + range[2] >= PI)
        return 2;
    // The widest turn is at a corner of the box of angles; this is the cosine of half of it.
    double cosine = cos(range[0] / 2) * cos(range[1] / 2) * cos(range[2] / 2) -
                    sin(range[0] / 2) * sin(range[1] / 2) * sin(range[2] / 2);
    return 2 * sqrt(1 - cosine * cosine);
}

double ds_region_swing(const struct region *region) {
    return region->lever * ds_region_chord(region);
}

struct box ds_region_window(const struct region *region) {
    struct vec start = vec_sub(region->target_pivot, region->source_pivot);
    double swing = vec_length(region->source_pivot) * ds_region_chord(region);
    struct box window;
    for (int axis = 0; axis < 3; axis++) {
        double half = MIN(region->range[3 + axis] + swing, FAR_AWAY);
        window.low.v[axis] = (float)(start.v[axis] - half);
        window.high.v[axis] = (float)(start.v[axis] + half);
    }
    return window;
}
