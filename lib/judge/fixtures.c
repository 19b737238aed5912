#include "judge/fixtures.h"

#include "judge/table.h"

// These are set by hand, in diameters. A patch that is all farther from the model than the first is
// another object. One that touches it is a fixture only if it leaves the model's box by the second,
// and its own box has a diagonal of the third: a boss or a burr is smaller.
static const double APART = 0.1, PROTRUDING = 0.05, WIDE = 0.2;

struct extent {
    double nearest, farthest; // deviations
    double protrusion;        // from the model's box
    struct box box;
};

static struct extent extent_of(const struct nominal *nominal, const struct measured_scan *scan,
                               struct outliers outliers, struct outlier_patch patch) {
    struct extent extent = {INFINITY, -INFINITY, 0, box_empty()};
    for (size_t i = 0; i < patch.count; i++) {
        const struct outlier *own = &outliers.items[patch.members[i]];
        if (!own->on_surface)
            continue;
        struct point at = point_of(placed_point(scan, own->point)), inside;
        for (int axis = 0; axis < 3; axis++)
            inside.v[axis] =
                (float)clamp(at.v[axis], nominal->box.low.v[axis], nominal->box.high.v[axis]);
        extent.nearest = MIN(extent.nearest, scan->deviations[own->point].distance);
        extent.farthest = MAX(extent.farthest, scan->deviations[own->point].distance);
        extent.protrusion = MAX(extent.protrusion, sqrtf(point_distance2(at, inside)));
        box_add(&extent.box, at);
    }
    return extent;
}

struct probing {
    const struct inspection_rule *rule;
    const struct measured_scan *scan;
    const struct runtime *runtime;
    struct feet feet; // of all points; built on first need
    double step;      // clear of the points that lie within the tolerance by chance
};

// Whether the model's surface passes through a place, and most points there conform. Sets the
// normal.
static bool conforms_at(const struct probing *p, struct vec place, struct vec *normal) {
    struct arena_mark mark = p->runtime->scratch->top;
    struct point at = point_of(place);
    struct measured_scan probe = ds_measured_scan(&at, 1, p->runtime->scratch);
    ds_measure_scan(p->rule->nominal, &probe, p->runtime);
    *normal = vec_of(probe.deviations->normal);
    struct nearest_few near = ds_feet_near(&p->feet, &probe, 0, p->runtime->kernels);
    int lead = 0;
    for (size_t i = 0; i < near.count && near.distances[i] < p->step / 2; i++)
        lead +=
            excess_over(p->rule->limits, p->scan->deviations[near.indices[i]].distance) ? -1 : 1;
    bool found = lead > 0 && fabsf(probe.deviations->distance) < p->step / 4;
    ds_arena_rewind(p->runtime->scratch, mark);
    return found;
}

// A part that is too long continues the faces that were scanned, and hides the one where it should
// end. A table continues only the face that it hides.
static bool continues_model(struct probing *p, struct outliers outliers,
                            struct outlier_patch patch) {
    enum { MOST_ASKED = 256 };
    size_t asked = 0, continuing = 0;
    if (!p->feet.scan)
        p->feet = ds_feet_of(p->rule->nominal, p->scan, p->rule->sampling.spacing, p->runtime);
    for (size_t k = 0; k < patch.count && asked < MOST_ASKED; k++) {
        uint32_t point = outliers.items[patch.members[scramble(k) % patch.count]].point;
        struct deviation own = p->scan->deviations[point];
        if (own.distance < p->step / 2 || own.distance > 2 * p->step)
            continue;
        struct vec foot = vec_of(foot_of(p->scan, point, 0)), normal;
        asked++;
        continuing +=
            conforms_at(p, vec_of(foot_of(p->scan, point, -p->step)), &normal) &&
            fabs(vec_dot(normal, vec_of(own.normal))) < 0.5 && // not the back of a thin wall

            !conforms_at(p, vec_sub(foot, vec_scale(normal, p->step)), &normal);
    }
    return 8 * continuing > asked;
}

static bool is_fixture(struct probing *p, struct outliers outliers, struct outlier_patch patch) {
    const struct inspection_rule *rule = p->rule;
    double diameter = rule->nominal->diameter;
    struct extent extent = extent_of(rule->nominal, p->scan, outliers, patch);
    if (!isnan(rule->reach))
        return extent.farthest > rule->reach;
    if (box_is_empty(extent.box) || extent.nearest < rule->limits.low)
        return false;
    return extent.nearest > MAX(APART * diameter, 2 * rule->limits.high) ||
           (extent.protrusion > PROTRUDING * diameter &&
            point_distance2(extent.box.low, extent.box.high) > square(WIDE * diameter) &&
            !continues_model(p, outliers, patch));
}

// Points that run parallel to the model are the part's own, even where they touch a fixture.
size_t ds_leave_out_fixtures(const struct inspection_rule *rule, struct outliers outliers,
                             struct measured_scan *scan, const struct runtime *runtime) {
    struct arena_mark mark = runtime->scratch->top;
    struct probing probing = {rule, scan, runtime,
                              .step = 4 * rule->sampling.spacing + 2 * MAX(rule->limits.high, 0)};
    struct outlier_patches patches =
        ds_outlier_patches(outliers, scan->labels, false, runtime->scratch);
    size_t left_out = 0;
    for (const struct outlier_patch *patch = patches.items; patch < patches.items + patches.count;
         patch++) {
        if (!is_fixture(&probing, outliers, *patch))
            continue;
        for (size_t i = 0; i < patch->count; i++)
            scan->labels[outliers.items[patch->members[i]].point] = DSES_LABEL_LEFT_OUT;
        left_out += patch->count;
    }
    ds_arena_rewind(runtime->scratch, mark);
    return left_out + ds_leave_out_table(rule, outliers, scan, runtime);
}
