// A symmetry keeps the tensor of inertia. So its axis is a principal one, and it is a half turn
// unless the other two moments are equal. The candidates are registered on the model itself.
#include "model/symmetry.h"

enum {
    INERTIA_POINTS = 4096, // put the axes within a degree or two
    STOPS = 60, // around an axis: every order up to 6 exactly, and the rest within 3 degrees
    MAX_CANDIDATES = 3 * (STOPS + STOPS / 2),
    FIRST_POINTS = 32,
    LAST_POINTS = 128,
};
static const double EQUAL_MOMENTS = 0.75; // a boss or a hole moves one by less than this ratio
static const float MIN_FIT = 0.7f;        // of what the identity gets: a part with one odd limb
static const float MERGE_ANGLE = 0.04f;   // under half the pitch of the finest gear that is listed

struct search {
    struct inertia inertia;
    struct candidates candidates; // from the centred sample to the model
    struct vec
        drift; // of the identity: the field favours one face of a wall, for every motion alike
};

static struct inertia inertia_of(const struct surface *surface, struct arena *scratch) {
    // A mesh's samples come in its own order, so a stride spreads them more evenly than a draw.
    struct point *points = ARENA_NEW(scratch, struct point, INERTIA_POINTS);
    size_t stride = divide_up(surface->cloud.count, INERTIA_POINTS) | 1, count = 0;
    for (size_t i = 0; i < surface->cloud.count; i += stride) {
        points[count] = surface->cloud.points[i];
        count += box_contains(&surface->box, points[count]);
    }
    return ds_inertia_of(points, MAX(count, 1));
}

static void add_rotation(struct search *search, struct vec axis, double angle) {
    struct pose pose = {ds_rotation_from_vector(vec_scale(axis, angle)), search->inertia.center};
    candidates_add(&search->candidates, ds_pose_narrowed(&pose));
}

static void add_candidates(struct search *search) {
    const struct inertia *inertia = &search->inertia;
    for (int axis = 0; axis < 3; axis++) {
        int low = axis == 0, high = axis == 2 ? 1 : 2;
        bool round = inertia->variance[low] > EQUAL_MOMENTS * inertia->variance[high];
        int stops = round ? STOPS : 4;
        for (int stop = 1; stop < stops; stop++)
            add_rotation(search, inertia->axes.row[axis], 2 * PI * stop / stops);
        for (int stop = 1; round && stop < STOPS / 2; stop++) {
            double angle = 2 * PI * stop / STOPS;
            add_rotation(search,
                         vec_add(vec_scale(inertia->axes.row[low], cos(angle)),
                                 vec_scale(inertia->axes.row[high], sin(angle))),
                         PI);
        }
    }
}

// Keeps the best distinct ones that fit `share` as well as the identity. Even the identity fits
// less than fully where the field cannot separate the faces of a wall.
static void align_and_suppress(struct search *search, const struct alignment *alignment,
                               float share, const struct runtime *runtime) {
    struct candidates *list = &search->candidates;
    add_rotation(search, (struct vec){{0}}, 0);
    struct candidate *identity = &list->items[list->count - 1];
    struct pose32 unmoved = identity->pose;
    runtime->kernels->align(alignment, list->items, list->count);
    float least = share * identity->score, radius = (float)sqrt(search->inertia.variance[2]) * 2;
    search->drift = vec_sub(ds_pose_widened(&identity->pose).translation, search->inertia.center);
    *identity = (struct candidate){.pose = unmoved, .score = INFINITY};
    ds_suppress(&(struct suppression){.radius = radius,
                                      .merge = MERGE_ANGLE * radius,
                                      .keep = 1 + MAX_SYMMETRIES},
                list, runtime->scratch);
    *list = (struct candidates){list->items + 1, list->count - 1};
    while (list->count && list->items[list->count - 1].score <= least)
        list->count--;
}

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    const struct grids *grids = argument;
    const struct cloud *sample = &grids->key.surface->sample;
    struct search *search = ARENA_NEW(runtime->scratch, struct search, 1);
    search->inertia = inertia_of(grids->key.surface, runtime->scratch);
    search->candidates = ds_candidates(MAX_CANDIDATES, runtime->scratch);
    add_candidates(search);
    struct point points[LAST_POINTS];
    uint32_t count = (uint32_t)MIN(sample->count, LAST_POINTS);
    for (size_t i = 0; i < count; i++)
        points[i] = point_sub(sample->points[i], point_of(search->inertia.center));
    struct alignment rough = ds_alignment(grids, points, MIN(count, FIRST_POINTS), 2, 3);
    align_and_suppress(search, &rough, MIN_FIT * MIN_FIT, runtime);
    struct alignment fine = ds_alignment(grids, points, count, 3, 3);
    align_and_suppress(search, &fine, MIN_FIT, runtime);

    struct symmetries *found = ARENA_NEW(keep, struct symmetries, 1);
    for (found->count = 0; found->count < search->candidates.count; found->count++) {
        struct pose pose = ds_pose_widened(&search->candidates.items[found->count].pose);
        found->motions[found->count] =
            ds_pose_mapping(ds_rotation_cleaned(pose.rotation), search->inertia.center,
                            vec_sub(pose.translation, search->drift));
    }
    return found;
}

const struct symmetries *ds_model_symmetries(struct model *model, const struct grids *grids,
                                             const struct runtime *runtime) {
    struct part_key key = {build, grids->key.surface, {grids->key.step}};
    return ds_cache_part(&model->cache, key, grids, runtime);
}

struct cloud ds_test_points(const struct model *model, const struct surface *surface, bool colored,
                            struct arena *arena) {
    const struct mesh *mesh = &model->mesh;
    struct cloud cloud = ds_cloud_allocate(EVEN_POINTS + DETAIL_POINTS, colored, arena);
    for (size_t i = 0; i < MIN(surface->sample.count, EVEN_POINTS); i++)
        cloud_append(&cloud, &surface->sample, i);
    bool centroids = model_is_mesh(model) && !colored;
    size_t count = centroids ? mesh->triangle_count : surface->cloud.count;
    for (size_t i = 0; i < count; i += divide_up(count, DETAIL_POINTS)) {
        if (!centroids)
            cloud_append(&cloud, &surface->cloud, i);
        else if (mesh->areas[i] > 0)
            cloud.points[cloud.count++] = quad_point(face_centroid(mesh_faces(mesh), i));
    }
    return cloud;
}
