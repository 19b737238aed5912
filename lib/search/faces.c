#include "search/faces.h"

#include "search/walls.h"
#include "support/order.h"

enum {
    SOUNDINGS = 7,                 // some land on a rim or in a hole
    TRIAL_POINTS = 192,            // show a rim that holds 2% of the scan
    THIN_POINTS = WALL_POINTS / 4, // sheet parts have more on thin walls; an ear or a fin has fewer
};
// In scales. A sounding finds a face up to twice as deep; the vote tells deeper ones apart.
static const double SOUNDING_DEPTHS[] = {0.08, 0.2};
// A fit on the wrong face has a wide cut, so a wall also counts from this many times the noise, and
// this many scales: less is the sag of a curved face.
static const double THINNEST_NOISES = 4, THINNEST_WALL = 0.025;
static const double OTHER_FACE_DISTANCE = 0.85; // of the depth: its own face, if curved, is farther
static const double HOPELESS_MARGIN = 0.05;     // in mean cost: more than refinement wins back

// The faces of the model that a wall of the scan may lie on.
struct faces {
    struct vec normal;
    size_t points;     // of the WALL_POINTS that were looked at
    double offsets[3]; // along the normal; the first is 0
    size_t count;
};

// Looks from `depth` off the wall for a nearer face than its own. Returns whether most soundings
// found one.
static bool sound(const struct side *side, const struct fit *fit, const struct wall *wall,
                  double depth, struct faces *faces) {
    const struct surface *surface = side->surface;
    struct point queries[SOUNDINGS];
    uint32_t slots[SOUNDINGS];
    float distances[SOUNDINGS], offsets[SOUNDINGS];
    for (size_t i = 0; i < SOUNDINGS; i++) {
        slots[i] = wall->slots[i];
        struct vec start = vec_of(tree_point(&surface->tree, slots[i]));
        queries[i] = point_of(vec_add(start, vec_scale(wall->normal, depth)));
    }
    side->runtime->kernels->nearest(&surface->tree, queries, SOUNDINGS, 2, INFINITY, slots,
                                    distances);
    double noise = MAX(surface->noise, side->probe.surface.noise);
    double thinnest = MIN(fit->cut, MAX(THINNEST_NOISES * noise, THINNEST_WALL * side->scale));
    size_t found = 0;
    for (size_t i = 0; i < SOUNDINGS; i++) {
        struct vec beyond = vec_of(point_sub(tree_point(&surface->tree, slots[i]), queries[i]));
        offsets[found] = (float)(depth + vec_dot(beyond, wall->normal));
        if (fabsf(offsets[found]) <= thinnest || distances[i] > OTHER_FACE_DISTANCE * fabs(depth))
            continue;
        struct patch patch = ds_surface_patch(surface, side->runtime->kernels, slots[i]);
        found += fabs(vec_dot(vec_of(patch.normal), wall->normal)) > PARALLEL;
    }
    if (found < SOUNDINGS / 2)
        return false;
    faces->offsets[faces->count++] = ds_quantile(offsets, found, 0.5);
    return true;
}

// Returns the number of walls.
static size_t find_faces(const struct side *side, const struct fit *fit, struct faces *faces) {
    struct wall walls[MAX_WALLS];
    size_t count = ds_fit_walls(fit, walls);
    for (size_t wall = 0; wall < count; wall++) {
        faces[wall] =
            (struct faces){.normal = walls[wall].normal, .points = walls[wall].count, .count = 1};
        for (int way = -1; way <= 1; way += 2)
            for (size_t i = 0; i < COUNT_OF(SOUNDING_DEPTHS); i++)
                if (sound(side, fit, &walls[wall], way * SOUNDING_DEPTHS[i] * side->scale,
                          &faces[wall]))
                    break;
    }
    return count;
}

bool ds_lies_on_thin_wall(const struct side *side, const struct fit *fit) {
    struct faces walls[MAX_WALLS];
    size_t count = find_faces(side, fit, walls), points = 0;
    for (size_t i = 0; i < count; i++)
        points += walls[i].count > 1 ? walls[i].points : 0;
    return points >= THIN_POINTS;
}

// The digits of `choice` name a face for each wall. Walls need not meet at right angles, so the
// shift is projected onto each in turn.
static struct vec shift_onto(const struct faces *walls, size_t count, size_t choice) {
    enum { PASSES = 8 };
    struct vec shift = {{0}};
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0, digits = choice; i < count; digits /= walls[i++].count) {
            double offset = walls[i].offsets[digits % walls[i].count];
            shift = vec_add(shift,
                            vec_scale(walls[i].normal, offset - vec_dot(shift, walls[i].normal)));
        }
    }
    return shift;
}

bool ds_other_faces(const struct side *side, const struct fit *fit, struct pose *pose) {
    struct faces walls[MAX_WALLS];
    size_t count = find_faces(side, fit, walls), choices = 1;
    for (size_t i = 0; i < count; i++)
        choices *= walls[i].count;
    struct arena_mark mark = side->runtime->scratch->top;
    struct fit trial = ds_fit_start(side, &fit->pose);
    double least = HOPELESS_MARGIN;
    for (size_t choice = 1; choice < choices; choice++) {
        trial.pose = fit->pose;
        trial.pose.shift = vec_add(fit->pose.shift, shift_onto(walls, count, choice));
        ds_side_confine(side, &trial.pose);
        ds_fit_touch(side, &trial, TRIAL_POINTS);
        double margin =
            ds_fit_contest(side, fit, &trial, ds_fit_judging_cut(side, fit), BY_SURFACE).margin;
        if (margin < least) {
            least = margin;
            *pose = trial.pose;
        }
    }
    ds_arena_rewind(side->runtime->scratch, mark);
    return least < HOPELESS_MARGIN;
}
