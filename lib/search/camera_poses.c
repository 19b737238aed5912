// Each view is fitted to those before it. Detections with the same rotation vote for the offset
// between the views, and the depth images then confirm a large one: a row of like parts would also
// fit when shifted by a part.
#include "search/camera_poses.h"

#include "match/equivalence.h"

enum {
    MAX_PARTS = 32, // of a view's detections; the first are the strongest
    MAX_PAIRS = 2048,
    SAMPLE_SIDE = 64,
};
// All were set by hand. Lengths are in the largest diameter.
static const float LEAST_SCORE = 0;       // of a detection that takes part: even odds
static const double SAME_ROTATION = 0.35; // in radians: beyond the errors of two right poses
static const double SAME_OFFSET = 0.12, NEAR_OFFSET = 0.5;
static const double LEAST_CORRECTION = 0.01;   // two right poses differ by so much
static const double UNCHECKED_ERROR = 0.02;    // of a view that shares no part with the others
static const double DEPTH_MARGIN = 0.04;       // beyond three deviations of the noise
static const double LEAST_CONTRADICTED = 0.05; // of the samples: fewer are edges and strays

// The middle of one part, in the world: as this view has it, and as an earlier one does.
struct pair {
    struct vec own, earlier;
    size_t voter;
};

struct fitting {
    struct image_search *images, *image; // all, and the one that is being fitted
    double diameter;
    struct pair *pairs;
    size_t count, voters;
};

struct correction {
    struct pose motion; // in the world
    struct vec center;  // of the parts that it was fitted to
    size_t parts;
    double scatter; // their root mean square distance afterwards
};

static void pair_with(struct fitting *f, const struct detection *own,
                      const struct image_search *earlier, double reach) {
    size_t model = own->poses->model;
    const struct projective *matcher = &f->image->matchers[model];
    struct vec center = ds_center_in_scene(matcher, &own->winner.pose);
    for (const struct detection *other = earlier->detections;
         other < earlier->detections + earlier->detection_count && f->count < MAX_PAIRS; other++) {
        if (other->poses->model != model || other->winner.score < LEAST_SCORE)
            continue;
        struct pose32 pose =
            ds_transfer_pose(&earlier->matchers[model], &other->winner.pose, matcher);
        pose = ds_nearest_equivalent(matcher->shape, &pose, &own->winner.pose,
                                     ds_unresolved(matcher, &own->winner));
        struct vec theirs = ds_center_in_scene(matcher, &pose);
        if (ds_angle_between(&pose, &own->winner.pose) < SAME_ROTATION &&
            vec_length(vec_sub(theirs, center)) < reach * f->diameter)
            f->pairs[f->count++] = (struct pair){center, theirs, f->voters};
    }
}

// Those of one voter are consecutive.
static void list_pairs(struct fitting *f, double reach) {
    f->count = f->voters = 0;
    for (size_t i = 0; i < f->image->detection_count && f->voters < MAX_PARTS; i++) {
        const struct detection *own = &f->image->detections[i];
        if (own->winner.score < LEAST_SCORE)
            continue;
        for (const struct image_search *earlier = f->images; earlier < f->image; earlier++)
            if (is_usable(earlier))
                pair_with(f, own, earlier, reach);
        f->voters++;
    }
}

// Lists each voter's pair that a motion fits best, if it fits. Returns how many.
static size_t inliers_of(const struct fitting *f, const struct pose *motion,
                         struct pair inliers[MAX_PARTS]) {
    size_t count = 0;
    double least = 0;
    for (const struct pair *p = f->pairs; p < f->pairs + f->count; p++) {
        struct vec gap = vec_sub(pose_apply(motion, p->own), p->earlier);
        bool is_new = !count || inliers[count - 1].voter != p->voter;
        if (vec_dot(gap, gap) >= (is_new ? square(SAME_OFFSET * f->diameter) : least))
            continue;
        least = vec_dot(gap, gap);
        count += is_new;
        inliers[count - 1] = *p;
    }
    return count;
}

// By least squares, linearised. The rotation is damped as by one more part, a diameter away, so
// that few parts, or parts in a line, give a translation.
static struct correction fitted_to(const struct pair *pairs, size_t count, double diameter) {
    struct correction c = {.motion = ds_pose_identity(), .parts = count};
    struct twist twist = {0};
    for (const struct pair *p = pairs; p < pairs + count; p++) {
        c.center = vec_add(c.center, vec_scale(p->own, 1 / (double)count));
        twist.translation =
            vec_add(twist.translation, vec_scale(vec_sub(p->earlier, p->own), 1 / (double)count));
    }
    struct matrix6 h = {0};
    double g[6] = {0}, x[6] = {0};
    for (const struct pair *p = pairs; p < pairs + count; p++) {
        struct vec arm = vec_sub(p->own, c.center),
                   torque = vec_cross(arm, vec_sub(p->earlier, p->own));
        for (int i = 0; i < 9; i++)
            h.m[i / 3][i % 3] +=
                (i / 3 == i % 3) * (vec_dot(arm, arm) + square(diameter) / (double)count) -
                arm.v[i / 3] * arm.v[i % 3];
        for (int i = 0; i < 3; i++)
            g[i] += torque.v[i];
    }
    ds_matrix_solve(&h, g, (const bool[6]){[3] = true, true, true}, x);
    c.motion = ds_pose_mapping(ds_rotation_from_vector((struct vec){{x[0], x[1], x[2]}}), c.center,
                               vec_add(c.center, twist.translation));
    for (const struct pair *p = pairs; p < pairs + count; p++)
        c.scatter += square(vec_length(vec_sub(pose_apply(&c.motion, p->own), p->earlier)));
    c.scatter = sqrt(c.scatter / (double)MAX(count, 1));
    return c;
}

// The offset of up to `reach` that the most parts agree on; of equals, the shortest.
static struct correction vote_on_offset(struct fitting *f, double reach) {
    struct pair inliers[MAX_PARTS];
    struct pose best = ds_pose_identity();
    list_pairs(f, reach);
    size_t most = inliers_of(f, &best, inliers);
    for (const struct pair *p = f->pairs; p < f->pairs + f->count; p++) {
        struct pose next = {best.rotation, vec_sub(p->earlier, p->own)};
        size_t count = inliers_of(f, &next, inliers);
        if (count > most ||
            (count == most && vec_length(next.translation) < vec_length(best.translation))) {
            best = next;
            most = count;
        }
    }
    best = fitted_to(inliers, inliers_of(f, &best, inliers), f->diameter).motion;
    return fitted_to(inliers, inliers_of(f, &best, inliers), f->diameter);
}

static double length_of(const struct correction *c) {
    return vec_length(vec_sub(pose_apply(&c->motion, c->center), c->center));
}

struct depth_check {
    double samples, agreeing, contradicted;
};

// Projects one view's pixels into another, but for the background, which fits at many offsets.
static void check_depths(const struct projective *from, const struct projective *into,
                         const struct pose *motion, struct depth_check *sums) {
    const struct depth_map *own = &from->scene->map, *other = &into->scene->map;
    struct pose moved = ds_pose_product(motion, &from->scene->to_scene),
                back = ds_pose_inverse(&into->scene->to_scene),
                between = ds_pose_product(&back, &moved);
    between.translation = vec_scale(between.translation, 1 / from->scene->unit);
    for (int32_t i = 0; i < SAMPLE_SIDE * SAMPLE_SIDE; i++) {
        int32_t u = i % SAMPLE_SIDE * own->width / SAMPLE_SIDE,
                v = i / SAMPLE_SIDE * own->height / SAMPLE_SIDE;
        struct pixel pixel = *map_pixel(own, u, v);
        if (!(pixel.z > 0) || is_background(pixel, from->widest))
            continue;
        sums->samples++;
        struct vec p =
            pose_apply(&between, vec_of(camera_point(&own->camera, (float)u, (float)v, pixel.z)));
        double x = other->camera.fx * p.v[0] / p.v[2] + other->camera.cx + 0.5,
               y = other->camera.fy * p.v[1] / p.v[2] + other->camera.cy + 0.5;
        if (!(p.v[2] > 0 && x >= 0 && y >= 0 && x < other->width && y < other->height))
            continue;
        double z = map_pixel(other, (int32_t)x, (int32_t)y)->z,
               margin = DEPTH_MARGIN +
                        3 * hypot(own->noise * square(pixel.z), other->noise * square(p.v[2]));
        sums->agreeing += z > 0 && fabs(z - p.v[2]) < margin;
        sums->contradicted += z - p.v[2] >= margin;
    }
}

static struct depth_check check_correction(const struct fitting *f, const struct correction *c) {
    struct depth_check sums = {0};
    struct pose back = ds_pose_inverse(&c->motion);
    for (const struct image_search *earlier = f->images; earlier < f->image; earlier++) {
        if (!is_usable(earlier))
            continue;
        check_depths(f->image->matchers, earlier->matchers, &c->motion, &sums);
        check_depths(earlier->matchers, f->image->matchers, &back, &sums);
    }
    return sums;
}

static double margin_of(struct depth_check check) {
    return check.agreeing - check.contradicted;
}

// Marks the view as left out if the depths contradict every correction, and the parts do not
// confirm one.
static struct correction fit_view(struct fitting *f) {
    struct correction best = vote_on_offset(f, SAME_OFFSET);
    struct depth_check check = check_correction(f, &best);
    const double reaches[] = {NEAR_OFFSET, INFINITY};
    for (size_t i = 0; i < COUNT_OF(reaches) && (i == 0 || margin_of(check) < 0); i++) {
        struct correction next = vote_on_offset(f, reaches[i]);
        struct depth_check own = check_correction(f, &next);
        if (next.parts > best.parts && margin_of(own) > MAX(margin_of(check), 0)) {
            best = next;
            check = own;
        }
    }
    f->image->left_out = margin_of(check) < 0 &&
                         check.contradicted > LEAST_CONTRADICTED * check.samples &&
                         2 * best.parts <= f->voters;
    return best;
}

// The view whose correction is nearest to those of all others. The first has none.
static size_t choose_reference(const struct correction *all, size_t count) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t k = 0; all[i].parts && k < count; k++)
            sum += all[k].parts ? vec_length(vec_sub(pose_apply(&all[i].motion, all->center),
                                                     pose_apply(&all[k].motion, all->center)))
                                : 0;
        best = all[i].parts && sum < least ? i : best;
        least = all[i].parts ? MIN(least, sum) : least;
    }
    return best;
}

// A correction that the errors of the parts' own poses could explain is not applied.
static void apply_corrections(struct image_search *images, size_t count, struct correction *all,
                              const struct pose *given, struct disagreement *out) {
    out->reference = choose_reference(all, count);
    struct pose to_reference = ds_pose_inverse(&all[out->reference].motion);
    for (size_t view = 0; view < count; view++) {
        struct scene *scene = &images[view].scene;
        struct correction *c = &all[view];
        c->motion = ds_pose_product(&to_reference, &c->motion);
        double length = c->parts ? length_of(c) : 0,
               error = c->scatter / sqrt((double)MAX(c->parts, 2) - 1);
        bool applies = length > MAX(LEAST_CORRECTION * scene->unit, 3 * error);
        scene->to_scene = applies ? ds_pose_product(&c->motion, &given[view]) : given[view];
        scene->pose_error = view == out->reference ? 0
                            : !c->parts            ? UNCHECKED_ERROR * scene->unit
                            : applies ? hypot(c->scatter, length / (double)(1 + c->parts))
                                      : hypot(error, length);
        out->distance = applies ? MAX(out->distance, length) : out->distance;
    }
}

struct disagreement ds_fit_camera_poses(struct image_search *images, size_t count) {
    struct disagreement out = {0};
    if (count == 1 || !is_usable(images))
        return out;
    struct arena *scratch = images->request->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct pose *given = ARENA_NEW(scratch, struct pose, count);
    struct correction *all = ARENA_NEW(scratch, struct correction, count);
    struct fitting f = {
        images, NULL, images->scene.unit, ARENA_NEW(scratch, struct pair, MAX_PAIRS), 0, 0};
    for (size_t view = 0; view < count; view++) {
        f.image = &images[view];
        given[view] = f.image->scene.to_scene;
        all[view] = view && is_usable(f.image) ? fit_view(&f)
                                               : (struct correction){.motion = ds_pose_identity()};
        if (f.image->left_out) {
            out.first_left_out = out.left_out++ ? out.first_left_out : view;
            all[view].parts = 0;
        } else if (all[view].parts) {
            f.image->scene.to_scene = ds_pose_product(&all[view].motion, &given[view]);
            if (!all->parts) // the first view is linked to the others by the same parts
                *all = (struct correction){all->motion, all[view].center, all[view].parts,
                                           all[view].scatter};
        }
    }
    apply_corrections(images, count, all, given, &out);
    ds_arena_rewind(scratch, mark);
    return out;
}
