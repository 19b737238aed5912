#include "propose/variants.h"

// In diameters: symmetries with flaws between these give twins.
static const float LEAST_FLAW = 0.003f, TWIN_FLAW = 0.03f;
// In diameters and radians: a little more than makes a pose wrong.
static const double SLIDE = 0.13, TURN = 0.45;
// What a face costs that is askew or misses: little, as blur and fray cause both near edges. And
// what a cost is in the preference, from that score's weights.
static const float FAULT_COST = 0.3f, COST_PREFERENCE = 3;
static const float TWIN_SHARE = 0.85f; // of the preference: a twin with less has settled elsewhere

static void add_moved(const struct placement *placement, struct pose motion,
                      struct placements *to) {
    struct pose pose = ds_pose_widened(&placement->pose), moved = ds_pose_product(&pose, &motion);
    to->items[to->count++] = (struct placement){.pose = ds_pose_narrowed(&moved)};
}

static bool is_twin(const float flaws[FLAW_GRADES]) {
    return flaws[0] >= LEAST_FLAW && flaws[FLAW_GRADES - 1] < TWIN_FLAW;
}

static bool is_lookalike(const float flaws[FLAW_GRADES]) {
    return flaws[FLAW_GRADES - 1] >= TWIN_FLAW;
}

// Appends at most `room` of the poses that the chosen symmetries give.
static void add_symmetric(const struct likeness *likeness, const struct placement *placement,
                          bool (*is_chosen)(const float *), size_t room, struct placements *to) {
    size_t count = 0, seen = 0;
    for (size_t i = 0; i < likeness->count; i++)
        count += is_chosen(likeness->flaws[i]);
    for (size_t i = 0; i < likeness->count; i++)
        if (is_chosen(likeness->flaws[i]) && seen++ % divide_up(MAX(count, 1), room) == 0)
            add_moved(placement, likeness->motions[i], to);
}

void ds_add_variants(const struct sight *sight, const struct placement *placement,
                     struct placements *to) {
    enum { SHAKES = 15 };
    add_symmetric(sight->likeness, placement, is_lookalike, MAX_VARIANTS - SHAKES, to);
    for (int axis = 0; axis < 3; axis++) {
        struct vec along = sight->likeness->axes.row[axis];
        add_moved(placement,
                  (struct pose){.rotation = ds_rotation_from_vector(vec_scale(along, PI))}, to);
        for (int sign = -1; sign < 2; sign += 2) {
            add_moved(
                placement,
                (struct pose){.rotation = ds_rotation_from_vector(vec_scale(along, sign * TURN))},
                to);
            add_moved(placement,
                      (struct pose){ds_pose_identity().rotation, vec_scale(along, sign * SLIDE)},
                      to);
        }
    }
}

// The mean cost of the faces in plain view.
static float face_cost(const struct placement *placement) {
    const float *t = placement->tallies;
    return (t[COST] + FAULT_COST * (t[ASKEW] + t[PIERCED] + t[BURIED])) /
           (t[MET] + t[PIERCED] + t[BURIED] + 1e-6f);
}

// Twins have one outline, and their views' rims only differ by how they were sampled. So
// their faces choose among them, and none trails the choice by more than its faces say.
void ds_add_twins(const struct sight *sight, struct placements *field) {
    static const struct look LOOK = {
        .faces = 256, .rims = 32, .steps = 3, .rim_weight = 0.01f, .slack = 0.002f};
    struct placements twins = {field->items + field->count, 1};
    twins.items[0] = field->items[0];
    add_symmetric(sight->likeness, field->items, is_twin, MAX_TWINS - 1, &twins);
    if (twins.count == 1)
        return;
    ds_overlay(sight, LOOK, twins);
    ds_overlay(sight, FULL_LOOK, twins);
    struct placement *best = twins.items, *end = twins.items + twins.count;
    for (struct placement *twin = best + 1; twin < end; twin++)
        if (face_cost(twin) < face_cost(best) &&
            twin->scores[PREFERENCE] > TWIN_SHARE * field->items[0].scores[PREFERENCE])
            best = twin;
    for (struct placement *twin = twins.items; twin < end; twin++) {
        float lead = COST_PREFERENCE * (face_cost(twin) - face_cost(best)) * sight_unit(sight);
        twin->scores[PREFERENCE] =
            MAX(twin->scores[PREFERENCE], best->scores[PREFERENCE] - MAX(lead, 0));
    }
    field->items[0] = *best;
    *best = end[-1];
    field->count += twins.count - 1;
}
