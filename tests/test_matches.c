// The kernels of the likelihood, on every instruction set that can run, against plain loops in
// doubles.
#include "engine/kernels.h"
#include "support.h"

enum { ROWS = 3, POINTS = ROWS * ROW };
static const double WIDTH = 0.05, COLOR_WIDTH = 20;

static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

struct plain_match {
    struct vec arm, error, normal, copy;
    double sideways; // the metric is the normal's outer product, plus this times the identity
    double beyond2, color2, copy_ratio, hidden;
};

// Points under a pose, each with a match at any distance up to an outlier's.
struct scene {
    struct pose32 pose;
    struct tree_leaf points[ROWS];
    struct matches rows[ROWS];
    struct plain_match plain[POINTS];
};

static struct vec random_vec(double size) {
    return (struct vec){{uniform(-size, size), uniform(-size, size), uniform(-size, size)}};
}

static void set_match(struct matches *row, size_t lane, const struct plain_match *m) {
    for (int a = 0, next = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
            row->metric[next++][lane] =
                (float)(m->normal.v[a] * m->normal.v[b] + (a == b) * m->sideways);
    set_lane(row->copy, lane, point_of(m->copy));
    row->beyond2[lane] = (float)m->beyond2;
    row->color2[lane] = (float)m->color2;
    row->copy_ratio[lane] = (float)m->copy_ratio;
    row->hidden[lane] = (float)m->hidden;
}

// Every third point was asked about too far from where it now is.
static void make_scene(struct scene *scene) {
    struct pose pose = {ds_rotation_from_vector(random_vec(2)), random_vec(1)};
    *scene = (struct scene){.pose = ds_pose_narrowed(&pose)};
    for (size_t i = 0; i < POINTS; i++) {
        struct vec point = random_vec(1), placed = pose_apply(&pose, point);
        struct plain_match *m = &scene->plain[i];
        *m = (struct plain_match){.arm = rotate(&pose.rotation, point),
                                  .error = random_vec(6 * WIDTH * square(uniform(0.1, 1))),
                                  .normal = vec_unit(random_vec(1)),
                                  .copy = random_vec(WIDTH),
                                  .sideways = i % 2 ? uniform(0, 0.3) : 0,
                                  .beyond2 = i % 5 ? 0 : square(uniform(0, WIDTH)),
                                  .color2 = square(uniform(0, COLOR_WIDTH)),
                                  .copy_ratio = uniform(0, 4),
                                  .hidden = i % 11 == 0};
        struct matches *row = &scene->rows[i / ROW];
        set_lane(scene->points[i / ROW].at, i % ROW, point_of(point));
        set_lane(row->asked, i % ROW,
                 point_of(vec_add(placed, vec_scale(m->normal, i % 3 ? 0.09 : 0.11))));
        set_lane(row->anchor, i % ROW, point_of(vec_add(placed, m->error)));
        set_match(row, i % ROW, m);
    }
}

// Returns a bit for each point that has drifted.
static uint64_t measure(struct scene *scene, const struct kernels *kernels) {
    uint64_t stale = 0;
    for (size_t i = 0; i < ROWS; i++) {
        stale |= (uint64_t)kernels->place(&scene->rows[i], &scene->points[i], &scene->pose, 0.1f)
                 << (i * ROW);
        kernels->measure(&scene->rows[i], &scene->pose);
    }
    return stale;
}

static double plain_residual2(const struct plain_match *m) {
    return square(vec_dot(m->error, m->normal)) + m->sideways * vec_dot(m->error, m->error) +
           m->beyond2;
}

static double plain_u(const struct plain_match *m) {
    return plain_residual2(m) / square(WIDTH) + m->color2 / square(COLOR_WIDTH);
}

static double plain_gain(const struct plain_match *m, double share) {
    return 1 - share + share * m->copy_ratio;
}

static struct weighting weighting(float copy_share) {
    return (struct weighting){(float)(1 / square(WIDTH)), (float)(1 / square(COLOR_WIDTH)),
                              copy_share};
}

START_TEST(matches_are_placed_and_measured) {
    struct scene scene;
    make_scene(&scene);
    for (size_t set = 0; set < set_count; set++) {
        struct scene own = scene;
        uint64_t stale = measure(&own, sets[set]);
        for (size_t i = 0; i < POINTS; i++) {
            ck_assert_int_eq(stale >> i & 1, i % 3 == 0);
            ck_assert_double_eq_tol(own.rows[i / ROW].residual2[i % ROW],
                                    plain_residual2(&own.plain[i]), 1e-6);
        }
    }
}
END_TEST

static void add_spring(struct pulls *sum, struct vec arm, struct vec direction, double force,
                       double stiffness) {
    struct vec lever = vec_cross(arm, direction);
    double j[6] = {lever.v[0],     lever.v[1],     lever.v[2],
                   direction.v[0], direction.v[1], direction.v[2]};
    for (int a = 0, next = 0; a < 6; a++) {
        sum->g[a] += (float)(j[a] * force);
        for (int b = a; b < 6; b++)
            sum->h[next++] += (float)(stiffness * j[a] * j[b]);
    }
}

static struct pulls plain_pulls(const struct scene *scene, double share) {
    struct pulls sum = {0};
    for (const struct plain_match *m = scene->plain; m < scene->plain + POINTS; m++) {
        double weight = 1 / ((1 + plain_u(m)) * (1 + plain_u(m) / TAIL));
        double copy = weight * share * m->copy_ratio / plain_gain(m, share), fresh = weight - copy;
        add_spring(&sum, m->arm, m->normal, fresh * vec_dot(m->error, m->normal), fresh);
        for (int a = 0; a < 3; a++)
            add_spring(&sum, m->arm, (struct vec){{a == 0, a == 1, a == 2}},
                       fresh * m->sideways * m->error.v[a] + copy * m->copy.v[a],
                       fresh * m->sideways + copy * (1 + square(share)) / 2);
    }
    return sum;
}

START_TEST(the_pulls_match_a_plain_loop) {
    enum { TERMS = sizeof(struct pulls) / sizeof(float) };
    struct scene scene;
    make_scene(&scene);
    struct weighting w = weighting(_i % 2 ? 0.4f : 0);
    float expected[TERMS], actual[MAX_KERNEL_SETS][TERMS];
    memcpy(expected, (struct pulls[]){plain_pulls(&scene, w.copy_share)}, sizeof expected);
    for (size_t set = 0; set < set_count; set++) {
        measure(&scene, sets[set]);
        memcpy(actual[set], (struct pulls[]){sets[set]->pull(scene.rows, ROWS, &scene.pose, &w)},
               sizeof expected);
        for (int k = 0; k < TERMS; k++) {
            ck_assert_float_eq_tol(actual[set][k], expected[k], 2e-4f);
            ck_assert_float_eq(actual[set][k], actual[0][k]);
        }
    }
}
END_TEST

static double plain_cost(const struct plain_match *m) {
    return log((1 + plain_u(m)) / (1 + plain_u(m) / TAIL)) / log((double)TAIL) + m->hidden;
}

static struct paired_sums plain_duel(const struct plain_match *a, const struct plain_match *b,
                                     size_t count, double share) {
    struct paired_sums sum = {0};
    for (; count--; a++, b++) {
        double lead = plain_cost(b) - plain_cost(a);
        double full = lead + log(plain_gain(a, share) / plain_gain(b, share)) / NATS_PER_COST;
        double ua = a->hidden > 0 ? INFINITY : plain_u(a),
               ub = b->hidden > 0 ? INFINITY : plain_u(b);
        sum.first_cost += (float)plain_cost(a);
        sum.lead += (float)lead;
        sum.lead2 += (float)square(lead);
        sum.full_lead += (float)full;
        sum.full_lead2 += (float)square(full);
        sum.won += (float)(ua < EXPLAINED && ub > UNEXPLAINED);
        sum.lost += (float)(ub < EXPLAINED && ua > UNEXPLAINED);
        sum.unexplained += (float)(ua > UNEXPLAINED);
    }
    return sum;
}

START_TEST(a_duel_matches_a_plain_loop) {
    enum { TERMS = sizeof(struct paired_sums) / sizeof(float) };
    struct scene first, second;
    make_scene(&first);
    make_scene(&second);
    struct weighting w = weighting(_i % 2 ? 0.4f : 0);
    size_t count = (size_t)pick(1, POINTS);
    float expected[TERMS], actual[MAX_KERNEL_SETS][TERMS];
    memcpy(expected,
           (struct paired_sums[]){plain_duel(first.plain, second.plain, count, w.copy_share)},
           sizeof expected);
    for (size_t set = 0; set < set_count; set++) {
        measure(&first, sets[set]);
        measure(&second, sets[set]);
        memcpy(actual[set],
               (struct paired_sums[]){sets[set]->compare(first.rows, second.rows, count, &w)},
               sizeof expected);
        for (int k = 0; k < TERMS; k++) {
            ck_assert_float_eq_tol(actual[set][k], expected[k], 5e-3f);
            ck_assert_float_eq(actual[set][k], actual[0][k]);
        }
    }
}
END_TEST

enum { NEIGHBOURS = 20 };
static const double VARIANCE = 0.002, COPY_VARIANCE = 0.01;

struct plain_blend {
    struct vec anchor, copy;
    struct rotation spread; // the covariance of the neighbours, as a matrix
};

// Point 0 is the nearest.
static struct plain_blend plain_blend(const struct neighbourhoods *model, const struct vec *lifts,
                                      struct vec query) {
    struct vec at[NEIGHBOURS], mean = {{0}};
    double weights[NEIGHBOURS], total = 0, narrow_total = 0, support2 = 0;
    struct plain_blend b = {0};
    for (int i = 0; i < NEIGHBOURS; i++) {
        at[i] = vec_of(model->points[i].at);
        struct vec offset = vec_sub(at[i], query);
        double distance2 = vec_dot(offset, offset), base = 1 - distance2 / (16 * COPY_VARIANCE);
        support2 = i ? support2 : SUPPORT2 * model->radii2[0] + distance2;
        total += weights[i] = square(MAX(1 - distance2 / support2, 0));
        narrow_total += base > 0.1 ? pow(base, 8) : 0;
        b.copy = vec_add(b.copy, vec_scale(offset, base > 0.1 ? pow(base, 8) : 0));
    }
    b.copy = vec_scale(b.copy, 1 / narrow_total);
    for (int i = 0; i < NEIGHBOURS; i++) {
        for (int a = 0; a < 3; a++) {
            mean.v[a] += weights[i] / total * at[i].v[a];
            b.anchor.v[a] += weights[i] / total * (at[i].v[a] + lifts[i].v[a]);
        }
    }
    for (int i = 0; i < NEIGHBOURS; i++)
        for (int a = 0; a < 3; a++)
            b.spread.row[a] =
                vec_add(b.spread.row[a], vec_scale(vec_sub(at[i], mean),
                                                   weights[i] / total * (at[i].v[a] - mean.v[a])));
    return b;
}

static void check_blend(const struct matches *row, size_t lane, struct plain_blend b) {
    static const int ENTRY[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    ck_assert_double_lt(vec_length(vec_sub(vec_of(lane_point(row->anchor, lane)), b.anchor)), 1e-5);
    ck_assert_double_lt(vec_length(vec_sub(vec_of(lane_point(row->copy, lane)), b.copy)), 1e-5);
    for (int i = 0; i < 9; i++) { // the metric times (spread + variance) is twice the variance
        double product = 0;
        for (int k = 0; k < 3; k++)
            product += row->metric[ENTRY[i / 3][k]][lane] *
                       (b.spread.row[k].v[i % 3] / VARIANCE + (k == i % 3));
        ck_assert_double_eq_tol(product, i / 3 == i % 3 ? 2 : 0, 1e-3);
    }
}

START_TEST(a_blend_matches_a_plain_loop) {
    const int32_t steps = (1 << (NORMAL_BITS - 1)) - 1; // so that packing a lift loses nothing
    const float unit = 0.05f;
    struct surfel points[NEIGHBOURS];
    struct vec lifts[NEIGHBOURS];
    uint16_t list[1][MAX_NEIGHBOURS] = {{0}};
    for (int i = 0; i < NEIGHBOURS; i++) {
        struct point lift;
        for (int axis = 0; axis < 3; axis++)
            lift.v[axis] = (float)pick(-steps, steps) / (float)steps;
        lifts[i] = vec_scale(vec_of(lift), unit);
        points[i] =
            (struct surfel){point_of(random_vec(i ? 0.3 : 0.05)), pack_normal(lift, NORMAL_BITS)};
        list[0][i] = (uint16_t)i;
    }
    const struct neighbourhoods model = {points, (float[]){0.2f},
                                         (const uint16_t(*)[MAX_NEIGHBOURS])list,
                                         (uint8_t[]){NEIGHBOURS}, unit};
    struct matches blank = {0}, rows[MAX_KERNEL_SETS];
    for (size_t lane = 0; lane < ROW; lane++)
        set_lane(blank.arm, lane, point_of(random_vec(0.1)));
    for (size_t set = 0; set < set_count; set++) {
        rows[set] = blank;
        sets[set]->blend(&model, (uint16_t[ROW]){0}, &(struct pose32){0}, (float)VARIANCE,
                         (float)COPY_VARIANCE, &rows[set]);
        ck_assert_mem_eq(&rows[set], &rows[0], sizeof blank);
    }
    for (size_t lane = 0; lane < ROW; lane++)
        check_blend(&rows[0], lane,
                    plain_blend(&model, lifts, vec_of(lane_point(blank.arm, lane))));
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, matches_are_placed_and_measured, 0, 5);
    tcase_add_loop_test(tests, the_pulls_match_a_plain_loop, 0, 12);
    tcase_add_loop_test(tests, a_duel_matches_a_plain_loop, 0, 18);
    tcase_add_loop_test(tests, a_blend_matches_a_plain_loop, 0, 8);
}
