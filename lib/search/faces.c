#include "search/faces.h"

#include "support/order.h"

enum {
    MAX_WALLS = 3,    // fix a shift
    WALL_POINTS = 96, // find a wall that holds a tenth of the scan
    WALL_SEEDS = 12,  // of those, tried as its normal
    MIN_WALL_POINTS = 8,
    SOUNDINGS = 7,      // some land on a rim or in a hole
    TRIAL_POINTS = 192, // show a rim that holds 2% of the scan
};
static const float PARALLEL = 0.9f; // the cosine of 25 degrees, so that a cup has a wall too
// In scales. A sounding finds a face up to twice as deep; the vote tells deeper ones apart.
static const double SOUNDING_DEPTHS[] = {0.08, 0.2};
static const double HOPELESS_MARGIN = 0.05; // in mean cost: more than refinement wins back

struct wall {
    struct vec normal;
    uint8_t members[WALL_POINTS]; // contacts
    size_t count;
    double offsets[3]; // along the normal, of the faces that it may lie on; the first is 0
    size_t face_count;
};

static struct point normal_of(const struct fit *fit, size_t contact) {
    return lane_point(fit->rows[row_of(contact)].normal, contact % ROW);
}

// Takes the largest group of parallel contacts out of `rest`.
static struct wall take_wall(const struct fit *fit, struct wall *rest) {
    struct point normals[WALL_POINTS], seed = {{0}};
    for (size_t i = 0; i < rest->count; i++)
        normals[i] = normal_of(fit, rest->members[i]);
    for (size_t s = 0, most = 0; s < MIN(rest->count, WALL_SEEDS); s++) {
        size_t parallel = 0;
        for (size_t i = 0; i < rest->count; i++)
            parallel += fabsf(point_dot(normals[s], normals[i])) > PARALLEL;
        seed = parallel > most ? normals[s] : seed;
        most = MAX(most, parallel);
    }
    struct wall wall = {.face_count = 1};
    size_t left = 0;
    for (size_t i = 0; i < rest->count; i++) {
        float cosine = point_dot(seed, normals[i]);
        if (fabsf(cosine) > PARALLEL) {
            wall.members[wall.count++] = rest->members[i];
            wall.normal = vec_add(wall.normal, vec_scale(vec_of(normals[i]), cosine));
        } else {
            rest->members[left++] = rest->members[i];
        }
    }
    rest->count = left;
    wall.normal = vec_unit(wall.normal);
    return wall;
}

// Looks from `depth` off the wall for a nearer face than its own. Returns whether most soundings
// found one.
static bool sound(const struct side *side, const struct fit *fit, struct wall *wall, double depth) {
    const struct surface *surface = side->surface;
    struct point queries[SOUNDINGS];
    uint32_t slots[SOUNDINGS];
    float distances[SOUNDINGS], offsets[SOUNDINGS];
    for (size_t i = 0; i < SOUNDINGS; i++) {
        slots[i] = CONTACT(fit, slot, wall->members[i]);
        struct vec start = vec_of(tree_point(&surface->tree, slots[i]));
        queries[i] = point_of(vec_add(start, vec_scale(wall->normal, depth)));
    }
    side->shop->kernels->nearest(&surface->tree, queries, SOUNDINGS, 2, INFINITY, slots, distances);
    size_t found = 0;
    for (size_t i = 0; i < SOUNDINGS; i++) {
        struct vec beyond = vec_of(point_sub(tree_point(&surface->tree, slots[i]), queries[i]));
        offsets[found] = (float)(depth + vec_dot(beyond, wall->normal));
        if (fabsf(offsets[found]) <= fit->cut)
            continue;
        struct patch patch = ds_surface_patch(surface, side->shop->kernels, slots[i]);
        found += fabs(vec_dot(vec_of(patch.normal), wall->normal)) > PARALLEL;
    }
    if (found < SOUNDINGS / 2)
        return false;
    wall->offsets[wall->face_count++] = ds_quantile(offsets, found, 0.5);
    return true;
}

static size_t find_walls(const struct side *side, const struct fit *fit, struct wall *walls) {
    struct wall rest = {.count = 0};
    for (size_t i = 0; i < MIN(fit->count, WALL_POINTS); i++)
        if (CONTACT(fit, gap, i) < fit->cut)
            rest.members[rest.count++] = (uint8_t)i;
    size_t count = 0;
    for (; count < MAX_WALLS; count++) {
        walls[count] = take_wall(fit, &rest);
        if (walls[count].count < MIN_WALL_POINTS)
            break;
        for (int way = -1; way <= 1; way += 2)
            for (size_t i = 0; i < COUNT_OF(SOUNDING_DEPTHS); i++)
                if (sound(side, fit, &walls[count], way * SOUNDING_DEPTHS[i] * side->scale))
                    break;
    }
    return count;
}

// The digits of `choice` name a face for each wall. Walls need not meet at right angles, so the
// shift is projected onto each in turn.
static struct vec shift_onto(const struct wall *walls, size_t count, size_t choice) {
    enum { PASSES = 8 };
    struct vec shift = {{0}};
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0, digits = choice; i < count; digits /= walls[i++].face_count) {
            double offset = walls[i].offsets[digits % walls[i].face_count];
            shift = vec_add(shift,
                            vec_scale(walls[i].normal, offset - vec_dot(shift, walls[i].normal)));
        }
    }
    return shift;
}

bool ds_other_faces(const struct side *side, const struct fit *fit, struct pose *pose) {
    struct wall walls[MAX_WALLS];
    size_t count = find_walls(side, fit, walls), choices = 1;
    for (size_t i = 0; i < count; i++)
        choices *= walls[i].face_count;
    struct arena_mark mark = side->shop->scratch->top;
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
    ds_arena_rewind(side->shop->scratch, mark);
    return least < HOPELESS_MARGIN;
}
