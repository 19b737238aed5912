// The Hessian of the point-to-plane fit suggests the weak directions. Noisy normals make every one
// of them look somewhat stiff, so each is then tried: moved along by a distinct step, and compared.
#include "search/slack.h"

#include "search/refine.h"

enum { FIRST_TRIAL_POINTS = 128 }; // most directions fail plainly on these
// The share of a motion that goes across the surface. A third is typical; normals that are off by
// 15 degrees give a free direction 0.035.
static const double SUSPECT_STIFFNESS = 0.06;
static const double TRIAL_DISTANCE = 1.2 * DISTINCT;
// Rises in mean cost, as shares of what the fit has to lose. Below the first, twins or colour could
// still move the pose; the second is what an error of a degree in the direction itself can cause.
static const double SOFT_RISE = 0.2, FREE_RISE = 0.08;

static struct vec matched_center(const struct fit *fit) {
    struct vec sum = {{0}};
    size_t count = 0;
    for (size_t i = 0; i < fit->count; i++) {
        if (CONTACT(fit, gap, i) < fit->cut) {
            sum = vec_add(sum, vec_of(lane_point(fit->rows[i / ROW].arm, i % ROW)));
            count++;
        }
    }
    return vec_add(fit->pose.shift, vec_scale(sum, 1 / (double)MAX(count, 1)));
}

// Gram-Schmidt on the first `count` columns, where a unit is a motion of one scale.
static void orthonormalise(struct matrix6 *basis, int count, double scale) {
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            double dot = 0;
            for (int row = 0; row < 6; row++)
                dot += basis->m[row][i] * basis->m[row][j] / (row < 3 ? 1 : square(scale));
            for (int row = 0; row < 6; row++) {
                if (j < i)
                    basis->m[row][i] -= dot * basis->m[row][j];
                else
                    basis->m[row][i] /= sqrt(MAX(dot, 1e-24));
            }
        }
    }
}

// The eigenvalues and eigen-twists of a Hessian, over the motions that the region allows.
struct modes {
    double stiffness[6];
    struct twist twists[6];
    int count;
};

static struct modes modes_of(const struct side *side, const struct fit *fit, struct vec center,
                             const struct matrix6 *about_origin) {
    struct matrix6 recenter = {0}, basis, vectors;
    struct vec lever = vec_sub(fit->pose.shift, center);
    for (int i = 0; i < 3; i++) {
        recenter.m[i][i] = recenter.m[3 + i][3 + i] = 1;
        recenter.m[3 + (i + 1) % 3][i] = -lever.v[(i + 2) % 3];
        recenter.m[3 + (i + 2) % 3][i] = lever.v[(i + 1) % 3];
    }
    struct modes modes = {.count = ds_region_motions(&side->region, &fit->pose, center, &basis)};
    orthonormalise(&basis, modes.count, side->scale);
    struct matrix6 h = ds_matrix_in_basis(about_origin, &recenter);
    ds_matrix_eigen(ds_matrix_in_basis(&h, &basis), modes.count, modes.stiffness, &vectors);
    for (int i = 0; i < modes.count; i++) {
        for (int k = 0; k < modes.count; k++) {
            for (int axis = 0; axis < 3; axis++) {
                modes.twists[i].turn.v[axis] += basis.m[axis][k] * vectors.m[k][i];
                modes.twists[i].shift.v[axis] += basis.m[3 + axis][k] * vectors.m[k][i];
            }
        }
    }
    return modes;
}

struct fit ds_fit_displaced(const struct side *side, const struct fit *fit, struct twist twist,
                            struct vec center, double distance, size_t count) {
    struct pose pose = ds_pose_moved(&fit->pose, twist_scaled(twist, distance), center);
    struct fit moved = ds_fit_start(side, &pose);
    moved.cut = fit->cut;
    ds_fit_touch(side, &moved, count);
    return moved;
}

static double rise_of(struct contest contest) {
    return contest.margin / MAX(1 - contest.cost, 1e-9);
}

// Tries one way along a twist. Returns whether it is free, and sets `soft` if it is that.
static bool try_direction(const struct side *side, const struct fit *fit, struct twist twist,
                          struct vec center, bool *soft) {
    struct arena_mark mark = side->runtime->scratch->top;
    struct side uncolored = *side;
    uncolored.colored = false;
    double cut = ds_fit_judging_cut(side, fit);
    struct fit moved =
        ds_fit_displaced(side, fit, twist, center, TRIAL_DISTANCE, FIRST_TRIAL_POINTS);
    double shape_rise = rise_of(ds_fit_contest(&uncolored, fit, &moved, cut, BY_PLANE));
    *soft |= shape_rise < SOFT_RISE;
    bool free = shape_rise < 1.5 * FREE_RISE;
    if (free) {
        ds_fit_touch(side, &moved, fit->count);
        struct contest contest = ds_fit_contest(side, fit, &moved, cut, BY_PLANE);
        free = rise_of(contest) < FREE_RISE && !ds_contest_is_decisive(contest);
    }
    ds_arena_rewind(side->runtime->scratch, mark);
    return free;
}

struct slack ds_modes(const struct side *side, struct fit *fit) {
    struct slack slack = {.center = matched_center(fit)};
    struct equations planes = ds_fit_equations(side, fit, true);
    struct modes modes = modes_of(side, fit, slack.center, &planes.h);
    double total = (planes.h.m[3][3] + planes.h.m[4][4] + planes.h.m[5][5]) * square(side->scale);
    for (; slack.mode_count < modes.count; slack.mode_count++) {
        slack.modes[slack.mode_count] = modes.twists[slack.mode_count];
        slack.stiffness[slack.mode_count] =
            MAX(modes.stiffness[slack.mode_count], 0) / MAX(total, 1e-300);
    }
    return slack;
}

struct slack ds_slack(const struct side *side, struct fit *fit) {
    struct slack slack = ds_modes(side, fit);
    for (int i = 0; i < slack.mode_count && slack.stiffness[i] <= SUSPECT_STIFFNESS; i++) {
        bool soft = false;
        struct twist twist = slack.modes[i];
        if (try_direction(side, fit, twist, slack.center, &soft) ||
            (soft && try_direction(side, fit, twist_scaled(twist, -1), slack.center, &soft)))
            slack.free[slack.free_count++] = twist;
        if (!soft)
            break; // the rest are stiffer still
        slack.soft_count++;
    }
    return slack;
}

static void add_outer_product(struct matrix6 *sum, struct twist twist, double variance) {
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            sum->m[a][b] += (a < 3 ? twist.turn.v[a] : twist.shift.v[a - 3]) *
                            (b < 3 ? twist.turn.v[b] : twist.shift.v[b - 3]) * variance;
}

struct matrix6 ds_fit_covariance(const struct side *side, struct fit *fit,
                                 const struct slack *slack) {
    const double unknown = PI * PI; // the variance along a direction that nothing holds
    struct equations equations = ds_fit_equations(side, fit, false);
    struct modes modes = modes_of(side, fit, slack->center, &equations.h);
    struct matrix6 covariance = {0};
    // Where the probe is denser than the model, its points share each model point's error.
    double sharing = square(side->surface->spacing / side->probe.surface.spacing);
    double shared = MIN(square(side->surface->noise), square(fit->sigma));
    double variance = square(fit->sigma) + shared * sharing;
    for (int i = 0; i < modes.count; i++)
        add_outer_product(&covariance, modes.twists[i],
                          variance / MAX(modes.stiffness[i], variance / unknown));
    for (int i = 0; i < slack->free_count; i++)
        add_outer_product(&covariance, slack->free[i], unknown);
    return covariance;
}
