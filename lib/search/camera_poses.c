// Each view is fitted to those before it, by ICP between their depth images. That starts from the
// given pose; and from the offset that most detections with the same rotation agree on.
#include "search/camera_poses.h"

#include "match/between_views.h"
#include "match/equivalence.h"

enum {
    MAX_PARTS = 32, // of a view's detections; the first are the strongest
    MAX_PAIRS = 2048,
    MAX_ROUNDS = 3,
    STRAY_SAMPLES = 20, // so many may be seen past in any two views
    MAX_COMPARED = 4,   // of the earlier views: the first ones, so that errors do not add up
};
// All were set by hand. Lengths are in the largest diameter.
static const float LEAST_SCORE = 0;       // of a detection that takes part: even odds
static const double SAME_ROTATION = 0.35; // in radians: beyond the errors of two right poses
static const double SAME_OFFSET = 0.12, NEAR_OFFSET = 0.5;
static const double REACHES[] = {0.25, 0.15, 0.1, 0.06, 0.04, 0.04}; // of the steps of ICP
// The deviations of a part's place in a depth camera, and of a camera pose before it is fitted.
static const double PART_ERROR = 0.04, CAMERA_SHIFT = 0.2, CAMERA_TURN = 0.03;
static const double LEAST_CORRECTION = 0.01;
static const double LEAST_CONTRADICTED = 0.05; // of the samples: fewer are edges and strays

// The middle of one part, in the world: as this view has it, and as an earlier one does.
struct pair {
    struct vec own, earlier;
    size_t voter;
};

struct fitting {
    struct image_search *images, *image; // all, and the one that is being fitted
    double diameter;
    struct vec center; // of its detections
    struct pair *pairs;
    size_t count, voters;
};

struct correction {
    struct pose motion; // in the world
    struct vec center;  // of the view's parts
    bool is_fitted;     // the view overlaps another
    double error;       // of the motion, at the centre; with the sensors' own disagreement
    size_t parts;       // that it pairs
    double shown, seen_past, samples, agreeing, contradicted; // see struct view_comparison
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

// The offset of up to `reach` that the most parts agree on; of equals, the shortest.
static struct pose vote_on_offset(struct fitting *f, double reach) {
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
    return best;
}

// The parts constrain what flat surfaces leave free. Returns how many there are.
static size_t add_parts(const struct fitting *f, struct view_comparison *sums) {
    const struct rotation axes = ds_pose_identity().rotation;
    struct pair inliers[MAX_PARTS];
    size_t count = inliers_of(f, &sums->motion, inliers);
    for (size_t i = 0; i < 3 * count; i++) {
        struct vec at = pose_apply(&sums->motion, inliers[i / 3].own);
        ds_add_residual(&sums->equations, vec_sub(at, sums->center), axes.row[i % 3],
                        vec_sub(inliers[i / 3].earlier, at).v[i % 3],
                        1 / square(PART_ERROR * f->diameter));
    }
    return count;
}

// Holds the motion near where it started.
static void add_prior(const struct fitting *f, const struct pose *start,
                      struct view_comparison *sums) {
    struct vec turn = ds_rotation_to_vector(&sums->motion.rotation),
               shift = vec_sub(sums->center, pose_apply(start, f->center));
    for (int i = 0; i < 6; i++) {
        double weight = 1 / square(i < 3 ? CAMERA_TURN : CAMERA_SHIFT * f->diameter);
        sums->equations.h.m[i][i] += weight;
        sums->equations.g[i] -= weight * (i < 3 ? turn.v[i] : shift.v[i - 3]);
    }
}

static struct view_comparison compare_at(const struct fitting *f, const struct pose *motion,
                                         double reach) {
    struct view_comparison sums = {*motion, pose_apply(motion, f->center), reach * f->diameter,
                                   .matched = 0};
    size_t compared = 0;
    for (const struct image_search *earlier = f->images;
         earlier < f->image && compared < MAX_COMPARED; earlier++) {
        double before = sums.matched + sums.contradicted;
        if (is_usable(earlier))
            ds_compare_views(f->image->matchers, earlier->matchers, &sums);
        compared += sums.matched + sums.contradicted > before;
    }
    return sums;
}

static struct correction refine_from(const struct fitting *f, struct pose start) {
    struct correction c = {.motion = start, .center = f->center};
    struct view_comparison sums;
    for (size_t step = 0; step < COUNT_OF(REACHES); step++) {
        double x[6] = {0};
        sums = compare_at(f, &c.motion, REACHES[step]);
        c.parts = add_parts(f, &sums);
        add_prior(f, &start, &sums);
        ds_matrix_solve(&sums.equations.h, sums.equations.g, (const bool[6]){0}, x);
        c.motion = ds_pose_moved(
            &c.motion, (struct twist){{{x[0], x[1], x[2]}}, {{x[3], x[4], x[5]}}}, sums.center);
    }
    struct matrix6 covariance = ds_matrix_inverse(&sums.equations.h);
    c.is_fitted = c.parts || sums.agreeing > 0;
    c.error = sqrt((covariance.m[3][3] + covariance.m[4][4] + covariance.m[5][5]) / 3 +
                   sums.squares / MAX(sums.matched, 1));
    c.shown = sums.shown, c.seen_past = sums.seen_past;
    c.samples = sums.samples, c.agreeing = sums.agreeing, c.contradicted = sums.contradicted;
    return c;
}

static double length_of(const struct correction *c) {
    return vec_length(vec_sub(pose_apply(&c->motion, c->center), c->center));
}

static double support_of(const struct correction *c) {
    return c->agreeing - c->contradicted;
}

// Of its detections; or without any, of what its middle pixel may show.
static struct vec center_of(const struct image_search *image) {
    const struct scene *scene = &image->scene;
    struct vec sum = {{0}};
    for (const struct detection *d = image->detections;
         d < image->detections + image->detection_count; d++)
        sum = vec_add(sum, ds_center_in_scene(&image->matchers[d->poses->model], &d->winner.pose));
    return image->detection_count
               ? vec_scale(sum, 1 / (double)image->detection_count)
               : pose_apply(&scene->to_scene,
                            (struct vec){{0, 0, scene->typical_depth * scene->unit}});
}

// A row of like parts also fits when it is shifted by one part, so the depths must confirm an
// offset.
static struct correction fit_once(struct fitting *f) {
    const double reaches[] = {NEAR_OFFSET, INFINITY};
    f->center = center_of(f->image);
    list_pairs(f, SAME_OFFSET);
    struct correction best = refine_from(f, ds_pose_identity());
    for (size_t i = 0; i < COUNT_OF(reaches) && (i == 0 || support_of(&best) < best.agreeing / 2);
         i++) {
        struct pose offset = vote_on_offset(f, reaches[i]);
        if (vec_length(offset.translation) < SAME_OFFSET * f->diameter / 2)
            continue;
        struct correction next = refine_from(f, offset);
        if (next.parts > best.parts && support_of(&next) > MAX(support_of(&best), 0))
            best = next;
    }
    return best;
}

// A view that is far off may meet the others only with its floor, so the background counts too.
static bool is_contradicted(const struct fitting *f, const struct correction *c) {
    bool by_things =
             support_of(c) < c->agreeing / 2 && c->contradicted > LEAST_CONTRADICTED * c->samples,
         by_all = c->seen_past > c->shown / 2 + STRAY_SAMPLES;
    return (by_things || by_all) && 2 * c->parts <= f->voters;
}

// After a long step other parts and surfaces pair up, so the fit is repeated. Leaves the view at
// its fitted pose, or marks it as left out.
static struct correction fit_view(struct fitting *f) {
    struct pose *pose = &f->image->scene.to_scene, whole = ds_pose_identity();
    const struct vec center = center_of(f->image);
    struct correction c;
    for (size_t round = 0; round < MAX_ROUNDS; round++) {
        c = fit_once(f);
        if (!c.is_fitted)
            break;
        *pose = ds_pose_product(&c.motion, pose);
        whole = ds_pose_product(&c.motion, &whole);
        if (length_of(&c) < PART_ERROR * f->diameter)
            break;
    }
    c.motion = whole, c.center = center;
    f->image->left_out = is_contradicted(f, &c);
    c.is_fitted &= !f->image->left_out;
    return c;
}

// The view whose correction is nearest to those of all others. The first has none.
static size_t choose_reference(const struct correction *all, size_t count) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t k = 0; all[i].is_fitted && k < count; k++)
            sum += all[k].is_fitted ? vec_length(vec_sub(pose_apply(&all[i].motion, all->center),
                                                         pose_apply(&all[k].motion, all->center)))
                                    : 0;
        best = all[i].is_fitted && sum < least ? i : best;
        least = all[i].is_fitted ? MIN(least, sum) : least;
    }
    return best;
}

// A correction that the sensors' own errors could explain is not applied.
static void apply_corrections(struct image_search *images, size_t count, struct correction *all,
                              const struct pose *given, struct disagreement *out) {
    out->reference = choose_reference(all, count);
    struct pose to_reference = ds_pose_inverse(&all[out->reference].motion);
    for (size_t view = 0; view < count; view++) {
        struct scene *scene = &images[view].scene;
        struct correction *c = &all[view];
        c->motion = ds_pose_product(&to_reference, &c->motion);
        double length = c->is_fitted ? length_of(c) : 0;
        bool applies = length > MAX(LEAST_CORRECTION * scene->unit, 3 * c->error);
        scene->to_scene = applies ? ds_pose_product(&c->motion, &given[view]) : given[view];
        scene->pose_error = view == out->reference ? 0
                            : applies              ? c->error
                                                   : hypot(c->error, length);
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
    struct fitting f = {images, .diameter = images->scene.unit,
                        .pairs = ARENA_NEW(scratch, struct pair, MAX_PAIRS)};
    for (size_t view = 0; view < count; view++) {
        f.image = &images[view];
        given[view] = f.image->scene.to_scene;
        all[view] = view && is_usable(f.image) ? fit_view(&f)
                                               : (struct correction){.motion = ds_pose_identity()};
        if (f.image->left_out)
            out.first_left_out = out.left_out++ ? out.first_left_out : view;
        else if (view && !out.unchecked && !all[view].is_fitted && f.image->detection_count)
            out.unchecked = view;
        if (all[view].is_fitted &&
            !all->is_fitted) { // the first view is tied to the others by the same fit
            *all = all[view];
            all->motion = ds_pose_identity();
        }
    }
    apply_corrections(images, count, all, given, &out);
    ds_arena_rewind(scratch, mark);
    return out;
}
