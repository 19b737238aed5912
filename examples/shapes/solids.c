#include "solids.h"

#include <math.h>
#include <string.h>

#include "shapes.h"

static const struct {
    const char *kind;
    struct solid solid;
} CATALOGUE[] = {
    {"bracket",
     {.parts = {{BOX, false, 0, {0, 0, 0}, {60, 38, 6}},
                {BOX, false, 0, {-53, 0, 26}, {7, 38, 32}},
                {BOX, false, 0, {-30, -24, 16}, {18, 4, 14}},
                {CYLINDER, false, 2, {24, 10, 14}, {19, 16}},
                {CYLINDER, false, 0, {-42, 14, 38}, {14, 10}},
                {CYLINDER, true, 2, {24, 10, 14}, {10, 40}},
                {CYLINDER, true, 0, {-50, 14, 38}, {7, 30}},
                {CYLINDER, true, 2, {4, -25, 0}, {6, 20}},
                {CYLINDER, true, 2, {-20, 22, 0}, {6, 20}},
                {BOX, true, 0, {52, -32, 0}, {18, 14, 20}},
                {BOX, true, 0, {-53, -34, 56}, {20, 16, 14}}}}},
    {"gripper",
     {.parts = {{CYLINDER, false, 2, {0, 0, -50}, {28, 22}},
                {BOX, false, 0, {0, 0, -10}, {52, 22, 20}},
                {BOX, false, 0, {-36, 0, 42}, {8, 12, 36}},
                {BOX, false, 0, {30, 0, 34}, {8, 12, 28}},
                {BOX, false, 0, {-28, 0, 72}, {10, 10, 6}},
                {BOX, false, 0, {14, 30, -14}, {18, 12, 12}},
                {CYLINDER, true, 1, {-22, 0, -10}, {9, 40}}}}},
    {"mug",
     {.parts = {{RING, false, 1, {46, 0, 4}, {24, 6}},
                {CYLINDER, false, 2, {0, 0, 0}, {40, 46}},
                {CYLINDER, true, 2, {0, 0, 10}, {34, 46}}}}},
    {"can", {.parts = {{CYLINDER, false, 2, {0, 0, 0}, {34, 52}}}}},
    {"boss_box",
     {.parts = {{BOX, false, 0, {0, 0, 0}, {50, 32, 20}},
                {CYLINDER, false, 2, {28, 13, 22}, {7, 6}}}}},
    {"sphere", {.parts = {{ELLIPSOID, false, 0, {0, 0, 0}, {50, 50, 50}}}}},
    {"table", {.parts = {{BOX, false, 0, {0, 0, 0}, {220, 170, 8}}}}},
};

// A block with slabs, bosses, holes and pockets at its faces.
static struct solid machined(uint64_t random) {
    struct solid solid = {.parts = {{BOX, false, 0, {0, 0, 0}, {50, 0, 0}}}};
    double *block = solid.parts[0].size;
    block[1] = random_between(&random, 22, 42);
    block[2] = random_between(&random, 8, 22);
    for (int i = 1; i < 12; i++) {
        struct primitive *part = &solid.parts[i];
        *part = (struct primitive){.form = i % 2 ? BOX : CYLINDER, .cut = i > 6};
        part->axis = (int)random_between(&random, 0, 3);
        for (int axis = 0; axis < 3; axis++) {
            part->center[axis] = random_between(&random, -block[axis], block[axis]);
            part->size[axis] = random_between(&random, 6, part->cut ? 15 : 20);
        }
        part->center[part->axis] = copysign(block[part->axis], part->center[part->axis]);
        part->size[part->form == BOX ? part->axis : 1] = random_between(&random, 12, 30);
    }
    return solid;
}

// Chains of blended lumps, like a body with limbs.
static struct solid organic(uint64_t random) {
    struct solid solid = {.blend = 10};
    for (int i = 0; i < 10; i++) {
        struct primitive *part = &solid.parts[i];
        const struct primitive *parent = &solid.parts[i < 4 ? 0 : i - 3];
        double direction[3], length = 0;
        part->form = ELLIPSOID;
        for (int axis = 0; axis < 3; axis++) {
            part->size[axis] = random_between(&random, 14, 36) * (i == 0 ? 1 : i < 4 ? 0.7 : 0.5);
            direction[axis] = random_normal(&random) + parent->center[axis] / 25;
            length = hypot(length, direction[axis]);
        }
        for (int axis = 0; i > 0 && axis < 3; axis++)
            part->center[axis] = parent->center[axis] + direction[axis] / length * 0.8 *
                                                            (parent->size[axis] + part->size[axis]);
    }
    return solid;
}

bool solid_named(const char *kind, uint64_t seed, struct solid *solid) {
    for (size_t i = 0; i < sizeof CATALOGUE / sizeof *CATALOGUE; i++) {
        if (strcmp(kind, CATALOGUE[i].kind) == 0) {
            *solid = CATALOGUE[i].solid;
            return true;
        }
    }
    bool is_organic = strcmp(kind, "organic") == 0;
    *solid = is_organic ? organic(seed) : machined(seed);
    return is_organic || strcmp(kind, "machined") == 0;
}

static double larger(double a, double b) {
    return a > b ? a : b;
}

static double primitive_distance(const struct primitive *part, const double point[3]) {
    double p[3], scaled2 = 0;
    for (int axis = 0; axis < 3; axis++)
        p[axis] = fabs(point[axis] - part->center[axis]);
    const double *size = part->size;
    if (part->form == BOX)
        return larger(larger(p[0] - size[0], p[1] - size[1]), p[2] - size[2]);
    if (part->form == ELLIPSOID) {
        for (int axis = 0; axis < 3; axis++)
            scaled2 += p[axis] * p[axis] / (size[axis] * size[axis]);
        return (sqrt(scaled2) - 1) * -larger(larger(-size[0], -size[1]), -size[2]);
    }
    double u = p[(part->axis + 1) % 3], v = p[(part->axis + 2) % 3], along = p[part->axis];
    double outside = sqrt(u * u + v * v) - size[0];
    return part->form == RING ? sqrt(outside * outside + along * along) - size[1]
                              : larger(outside, along - size[1]);
}

double solid_distance(const struct solid *solid, const double point[3]) {
    double distance = 1e9;
    for (const struct primitive *part = solid->parts; part->size[0] > 0; part++) {
        double next = primitive_distance(part, point);
        double overlap = larger(solid->blend - fabs(distance - next), 0);
        distance = part->cut ? larger(distance, -next) : -larger(-distance, -next);
        if (overlap > 0)
            distance -= overlap * overlap / (4 * solid->blend);
    }
    return distance;
}

void solid_bounds(const struct solid *solid, double low[3], double high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = high[axis] = solid->parts[0].center[axis];
        for (const struct primitive *part = solid->parts; part->size[0] > 0; part++) {
            double half = part->form == RING       ? part->size[0] + part->size[1]
                          : part->form == CYLINDER ? part->size[axis == part->axis]
                                                   : part->size[axis];
            half = part->cut ? -INFINITY : half + solid->blend / 2;
            low[axis] = fmin(low[axis], part->center[axis] - half);
            high[axis] = fmax(high[axis], part->center[axis] + half);
        }
    }
}
