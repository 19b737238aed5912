#include "model/templates.h"

enum {
    CONTOUR_VOTERS = 16,
    VOTER_CHOICES = 128,
};
static const float RANGES[DISTANCES] = {1.7f, 6}; // in diameters
static const float STEEPEST_NORMAL = 0.25f;       // the cosine at the rim of the layers' cap
// From generated scenes: the cosine within which a normal marks a layer, and how far apart a unit
// of normal makes two voters, in diameters.
static const float LAYER_CONE = 0.85f, NORMAL_LENGTH = 0.2f;

struct voter {
    struct point at, normal; // from the anchor, in the view's axes
};

struct template_order {
    const struct views *views;
    struct candidates symmetries;
    struct point layer_normals[NORMAL_LAYERS];
    struct templates *templates;
    const struct templates *saved; // or NULL
};

static void spread_layers(struct template_order *order) {
    for (size_t i = 0; i < NORMAL_LAYERS; i++) {
        struct vec normal =
            ds_spiral_direction(i, (size_t)(2 * NORMAL_LAYERS / (1 - STEEPEST_NORMAL)));
        order->layer_normals[i] = point_of(vec_scale(normal, -1));
    }
    for (int x = 0; x < NORMAL_GRID; x++) {
        for (int y = 0; y < NORMAL_GRID; y++) {
            struct vec normal = {
                {(2.0 * x + 1) / NORMAL_GRID - 1, (2.0 * y + 1) / NORMAL_GRID - 1, 0}};
            normal.v[2] = -sqrt(MAX(1 - vec_dot(normal, normal), 0));
            uint32_t layers = 0;
            for (size_t i = 0; i < NORMAL_LAYERS; i++)
                layers |= (uint32_t)(point_dot(point_of(vec_unit(normal)),
                                               order->layer_normals[i]) > LAYER_CONE)
                          << i;
            order->templates->layers[x][y] = layers;
        }
    }
}

// Of the views that a symmetry makes alike, only those nearest to one direction vote, with a margin
// of half their spacing.
static bool is_redundant(struct candidates symmetries, struct vec ray) {
    const struct vec favoured = vec_unit((struct vec){{3, 5, 7}});
    double spacing = sqrt(4 * PI / VOTING_VIEWS), own = acos(clamp(vec_dot(ray, favoured), -1, 1));
    for (size_t i = 0; i < symmetries.count; i++) {
        struct pose motion = ds_pose_widened(&symmetries.items[i].pose);
        double cosine = vec_dot(rotate(&motion.rotation, ray), favoured);
        if (acos(clamp(cosine, -1, 1)) < own - spacing / 2)
            return true;
    }
    return false;
}

static struct voter voter_of(const struct template_view *view, struct surfel surfel) {
    return (struct voter){point_of(rotate(&view->axes, vec_sub(vec_of(surfel.at), view->anchor))),
                          point_of(rotate(&view->axes, vec_of(view_normal(surfel))))};
}

static bool is_in_reach(struct voter voter) {
    const float *at = voter.at.v;
    return hypotf(at[0], at[1]) < VOTER_SPAN / 2.0f * VOTE_CELL &&
           fabsf(at[2]) < VOTER_DEPTH / 2.0f * VOTE_CELL;
}

// Each next voter is the farthest from those before, in place and in normal.
static void pick_voters(const struct template_view *view, const struct surfel *choices,
                        size_t choice_count, struct voter *voters, size_t count) {
    struct voter all[VOTER_CHOICES];
    float gaps[VOTER_CHOICES] = {0};
    for (size_t i = 0; i < choice_count; i++) {
        all[i] = voter_of(view, choices[i]);
        gaps[i] = is_in_reach(all[i]) ? INFINITY : -1;
    }
    for (size_t picked = 0; picked < count; picked++) {
        size_t next = picked;
        for (size_t i = 0; i < choice_count; i++)
            next = gaps[i] > gaps[next] ? i : next;
        voters[picked] = all[next];
        for (size_t i = 0; i < choice_count; i++)
            gaps[i] = MIN(gaps[i], point_distance2(all[i].at, all[next].at) +
                                       (float)square(NORMAL_LENGTH) *
                                           point_distance2(all[i].normal, all[next].normal));
    }
}

static inline struct point spun(struct point p, struct sine turn) {
    return (struct point){
        {turn.cos * p.v[0] - turn.sin * p.v[1], turn.sin * p.v[0] + turn.cos * p.v[1], p.v[2]}};
}

// The voters of one template, laid out so that the loops over them vectorise.
struct voter_columns {
    float at[3][TEMPLATE_VOTERS], normal[3][TEMPLATE_VOTERS];
    int32_t layers[TEMPLATE_VOTERS];
};

static struct point column_of(const float columns[3][TEMPLATE_VOTERS], size_t i) {
    return (struct point){{columns[0][i], columns[1][i], columns[2][i]}};
}

static void set_column(float columns[3][TEMPLATE_VOTERS], size_t i, struct point p) {
    for (int axis = 0; axis < 3; axis++)
        columns[axis][i] = p.v[axis];
}

// Also sets the layers of the contour's voters, which do not depend on the range.
static void spin_voters(const struct voter *voters, struct sine turn, struct voter_columns *out) {
    for (size_t i = 0; i < TEMPLATE_VOTERS; i++) {
        set_column(out->at, i, spun(voters[i].at, turn));
        set_column(out->normal, i, spun(voters[i].normal, turn));
    }
    for (size_t i = 0; i < CONTOUR_VOTERS; i++) {
        double eighths = atan2f(out->normal[1][i], out->normal[0][i]) / (2 * PI) * EDGE_LAYERS;
        out->layers[i] = NORMAL_LAYERS + (int32_t)(eighths + EDGE_LAYERS + 0.5) % EDGE_LAYERS;
    }
}

// Gives each surface voter the layer that is nearest to its normal about its own ray.
static void choose_layers(const struct template_order *order,
                          const float bearings[3][TEMPLATE_VOTERS], struct voter_columns *voters) {
    float normals[3][TEMPLATE_VOTERS], most[TEMPLATE_VOTERS];
    for (size_t i = CONTOUR_VOTERS; i < TEMPLATE_VOTERS; i++) {
        struct point ray = bearing_ray(bearings[0][i], bearings[1][i]);
        set_column(normals, i, turned_from_ray(ray, column_of(voters->normal, i)));
        most[i] = -2;
        voters->layers[i] = 0;
    }
    for (int32_t layer = 0; layer < NORMAL_LAYERS; layer++) {
        struct point normal = order->layer_normals[layer];
        for (size_t i = CONTOUR_VOTERS; i < TEMPLATE_VOTERS; i++) {
            float cosine = point_dot(column_of(normals, i), normal);
            voters->layers[i] += (layer - voters->layers[i]) & -(cosine > most[i]);
            most[i] = MAX(cosine, most[i]);
        }
    }
}

static void write_words(const struct template_order *order, struct voter_columns *voters,
                        float range, uint16_t words[TEMPLATE_VOTERS]) {
    const int32_t spans[3] = {VOTER_SPAN, VOTER_SPAN, VOTER_DEPTH};
    float bearings[3][TEMPLATE_VOTERS];
    for (size_t i = 0; i < TEMPLATE_VOTERS; i++) {
        struct point at = column_of(voters->at, i);
        at.v[2] += range;
        set_column(bearings, i, bearing_of(at));
    }
    choose_layers(order, bearings, voters);
    for (size_t i = 0; i < TEMPLATE_VOTERS; i++) {
        const float offsets[3] = {bearings[0][i] * range, bearings[1][i] * range,
                                  bearings[2][i] - range};
        int32_t cell[3];
        for (int axis = 0; axis < 3; axis++)
            cell[axis] =
                (int32_t)clamp(offsets[axis] / VOTE_CELL + spans[axis] / 2.0, 0, spans[axis] - 1);
        words[i] = (uint16_t)voter_word(voters->layers[i], cell[0], cell[1], cell[2]);
    }
}

static void make_templates(void *argument, size_t index, unsigned worker) {
    (void)worker;
    const struct template_order *order = argument;
    struct template_view *own = &order->templates->views[index];
    const struct model_view *view = ds_view_along(order->views, point_of(own->axes.row[2]));
    for (size_t i = 0; i < VOTER_CHOICES; i++)
        own->anchor =
            vec_add(own->anchor, vec_scale(vec_of(view->surface[i].at), 1.0 / VOTER_CHOICES));
    struct voter voters[TEMPLATE_VOTERS];
    pick_voters(own, view->contour, CONTOUR_POINTS, voters, CONTOUR_VOTERS);
    pick_voters(own, view->surface, VOTER_CHOICES, voters + CONTOUR_VOTERS,
                TEMPLATE_VOTERS - CONTOUR_VOTERS);
    for (uint32_t turn = 0; turn < TURNS; turn++) {
        struct voter_columns columns;
        spin_voters(voters, order->templates->turns[turn], &columns);
        for (size_t distance = 0; distance < DISTANCES; distance++)
            write_words(order, &columns, RANGES[distance],
                        order->templates->voters[distance][index * TURNS + turn]);
    }
}

static const void *build(const void *argument, struct arena *keep, const struct runtime *runtime) {
    struct template_order order = *(const struct template_order *)argument;
    struct templates *templates = order.templates = ARENA_NEW(keep, struct templates, 1);
    if (order.saved)
        *templates = *order.saved;
    spread_layers(&order);
    for (int turn = 0; turn < TURNS; turn++) {
        double angle = 2 * PI * turn / TURNS;
        templates->turns[turn] = (struct sine){(float)sin(angle), (float)cos(angle)};
    }
    if (order.saved)
        return templates;
    size_t count = 0, total = VOTING_VIEWS;
    templates->views = ARENA_NEW(keep, struct template_view, total);
    for (size_t i = 0; i < total; i++) {
        struct vec ray = ds_spiral_direction(i, total), across = vec_perpendicular(ray);
        templates->views[count] =
            (struct template_view){.axes = {{across, vec_cross(ray, across), ray}}};
        count += !is_redundant(order.symmetries, ray);
    }
    templates->count = (uint32_t)count * TURNS;
    for (int distance = 0; distance < DISTANCES; distance++)
        templates->voters[distance] =
            ds_arena_take(keep, templates->count, sizeof *templates->voters[0]);
    ds_pool_run(runtime->pool, count, make_templates, &order);
    return templates;
}

const struct templates *ds_model_templates(struct model *model, const struct views *views,
                                           struct candidates symmetries,
                                           const struct runtime *runtime) {
    struct template_order order = {
        .views = views, .symmetries = symmetries, .saved = model->saved.templates};
    return ds_cache_part(&model->cache, (struct part_key){.build = build}, &order, runtime);
}

const uint16_t (*ds_template_voters(const struct templates *templates,
                                    float range))[TEMPLATE_VOTERS] {
    bool far = 2 / range < 1 / RANGES[0] + 1 / RANGES[1];
    return (const uint16_t(*)[TEMPLATE_VOTERS])templates->voters[far];
}

struct pose32 ds_template_pose(const struct templates *templates, uint32_t index, struct point ray,
                               float range) {
    const struct template_view *view = &templates->views[index / TURNS];
    struct sine turn = templates->turns[index % TURNS];
    struct pose32 pose = {0};
    for (int column = 0; column < 3; column++) {
        const struct vec *rows = view->axes.row;
        struct point axis = {
            {(float)rows[0].v[column], (float)rows[1].v[column], (float)rows[2].v[column]}};
        axis = turned_to_ray(ray, spun(axis, turn));
        for (int row = 0; row < 3; row++)
            pose.rotation[3 * row + column] = axis.v[row];
    }
    struct point anchor = pose32_apply(&pose, point_of(view->anchor));
    for (int axis = 0; axis < 3; axis++)
        pose.translation[axis] = range * ray.v[axis] - anchor.v[axis];
    return pose;
}
