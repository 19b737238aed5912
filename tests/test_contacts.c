// The kernels of refinement, on every instruction set that can run, against plain loops in doubles.
#include "engine/kernels.h"
#include "support.h"

enum { ROWS = 3, POINTS = ROWS * ROW };
static const double CUT = 0.25, SIGMA = 0.05;

static const struct kernels *sets[MAX_KERNEL_SETS];
static size_t set_count;

struct plain_contact {
    struct vec arm, error, normal, sideways; // sideways is the error less its height
    double height, across, past_rim, gap, spacing, roughness, color_cost;
};

// Points under a pose, each with a neighbour at any distance up to beyond the cut.
struct scene {
    struct pose32 pose;
    struct tree_leaf points[ROWS];
    struct contacts rows[ROWS];
    struct plain_contact plain[POINTS];
};

static struct vec random_vec(double size) {
    return (struct vec){{uniform(-size, size), uniform(-size, size), uniform(-size, size)}};
}

static struct plain_contact random_contact(struct vec arm) {
    struct plain_contact c = {.arm = arm,
                              .error = random_vec(CUT * square(uniform(0.1, 1.1))),
                              .normal = vec_unit(random_vec(1)),
                              .spacing = uniform(0.02, 0.2),
                              .roughness = uniform(0, 0.3),
                              .color_cost = uniform(0, 1)};
    c.height = vec_dot(c.error, c.normal);
    c.sideways = vec_sub(c.error, vec_scale(c.normal, c.height));
    c.across = vec_length(c.sideways);
    c.past_rim = MAX(c.across - DISC_RADIUS * c.spacing, 0);
    c.gap = hypot(c.height, c.past_rim);
    return c;
}

// Every third point was asked about too far from where it now is.
static void make_scene(struct scene *scene) {
    struct pose pose = {ds_rotation_from_vector(random_vec(2)), random_vec(1)};
    *scene = (struct scene){.pose = ds_pose_narrowed(&pose)};
    for (size_t i = 0; i < POINTS; i++) {
        struct vec point = random_vec(1), placed = pose_apply(&pose, point);
        struct plain_contact c = scene->plain[i] = random_contact(rotate(&pose.rotation, point));
        struct contacts *row = &scene->rows[i / ROW];
        size_t lane = i % ROW;
        set_lane(scene->points[i / ROW].at, lane, point_of(point));
        set_lane(row->asked, lane,
                 point_of(vec_add(placed, vec_scale(c.normal, i % 3 ? 0.09 : 0.11))));
        set_lane(row->near, lane, point_of(vec_add(placed, c.error)));
        set_lane(row->normal, lane, point_of(c.normal));
        row->spacing[lane] = (float)c.spacing;
        row->roughness[lane] = (float)c.roughness;
        row->color_cost[lane] = (float)c.color_cost;
    }
}

// Returns a bit for each point that has drifted.
static uint64_t touch(struct scene *scene, const struct kernels *kernels) {
    uint64_t stale = 0;
    for (size_t i = 0; i < ROWS; i++) {
        stale |= (uint64_t)kernels->place(&scene->rows[i], &scene->points[i], &scene->pose, 0.01f)
                 << (i * ROW);
        kernels->measure(&scene->rows[i], &scene->pose);
    }
    return stale;
}

START_TEST(contacts_are_placed_and_measured) {
    struct scene scene;
    make_scene(&scene);
    for (size_t set = 0; set < set_count; set++) {
        struct scene own = scene;
        uint64_t stale = touch(&own, sets[set]);
        for (size_t i = 0; i < POINTS; i++) {
            const struct contacts *row = &own.rows[i / ROW];
            ck_assert_int_eq(stale >> i & 1, i % 3 == 0);
            ck_assert_double_eq_tol(row->height[i % ROW], own.plain[i].height, 1e-5);
            ck_assert_double_eq_tol(row->across2[i % ROW], square(own.plain[i].across), 1e-5);
            ck_assert_double_eq_tol(row->gap[i % ROW], own.plain[i].gap, 1e-5);
        }
    }
}
END_TEST

static void add_residual(struct pulls *sum, struct vec arm, struct vec direction, double error,
                         double weight, bool stiffens) {
    struct vec lever = vec_cross(arm, direction);
    double j[6] = {lever.v[0],     lever.v[1],     lever.v[2],
                   direction.v[0], direction.v[1], direction.v[2]};
    for (int a = 0, next = 0; a < 6; a++) {
        sum->g[a] += (float)(weight * j[a] * error);
        for (int b = a; b < 6 && stiffens; b++)
            sum->h[next++] += (float)(weight * j[a] * j[b]);
    }
}

static void add_twin(struct pulls *sum, const struct plain_contact *c, double weight) {
    sum->twin_weight += (float)weight;
    sum->twin_error2 += (float)(weight * vec_dot(c->error, c->error));
    for (int a = 0, next = 0; a < 3; a++) {
        struct vec axis = {{a == 0, a == 1, a == 2}};
        add_residual(sum, c->arm, axis, c->error.v[a], weight, false);
        sum->twin_arm[a] += (float)(weight * c->arm.v[a]);
        for (int b = a; b < 3; b++)
            sum->twin_inertia[next++] += (float)(weight * c->arm.v[a] * c->arm.v[b]);
    }
}

static double plain_twin_chance(const struct plain_contact *c, double share) {
    double ratio = square(c->spacing / SIGMA);
    double exponent = square(c->across / SIGMA) * MAX(0.5 - PI / 2 / ratio, 0);
    double odds = share * ratio / (2 * PI) * pow(MAX(1 - exponent / 16, 0), 16);
    return odds / (odds + 1 - share);
}

static struct pulls plain_pulls(const struct scene *scene, const struct weighting *w) {
    struct pulls sum = {0};
    for (const struct plain_contact *c = scene->plain; c < scene->plain + POINTS; c++) {
        double weight = square(MAX(1 - square(c->gap / CUT), 0));
        double twin = weight * plain_twin_chance(c, w->twin_share);
        sum.weight += (float)weight;
        add_twin(&sum, c, twin);
        weight -= twin;
        if (!w->planes_only)
            weight /= 1 + c->roughness * square(c->across / SIGMA);
        add_residual(&sum, c->arm, c->normal, c->height, weight, true);
        if (!w->planes_only && c->past_rim > 0)
            add_residual(&sum, c->arm, vec_unit(c->sideways), c->past_rim, weight, true);
    }
    return sum;
}

START_TEST(the_pulls_match_a_plain_loop) {
    enum { TERMS = sizeof(struct pulls) / sizeof(float) };
    struct scene scene;
    make_scene(&scene);
    struct weighting w = {(float)(1 / square(CUT)), (float)(1 / square(SIGMA)),
                          (float)(1 / square(SIGMA)), _i % 3 == 2 ? 0.4f : 0, _i % 3 == 1};
    float expected[TERMS], actual[MAX_KERNEL_SETS][TERMS];
    memcpy(expected, (struct pulls[]){plain_pulls(&scene, &w)}, sizeof expected);
    for (size_t set = 0; set < set_count; set++) {
        touch(&scene, sets[set]);
        memcpy(actual[set], (struct pulls[]){sets[set]->pull(scene.rows, ROWS, &w)},
               sizeof expected);
        for (int k = 0; k < TERMS; k++) {
            ck_assert_float_eq_tol(actual[set][k], expected[k], 3e-4f);
            ck_assert_float_eq(actual[set][k], actual[0][k]);
        }
    }
}
END_TEST

static double plain_cost(const struct plain_contact *c, const struct judging *j) {
    double distance = j->measure == BY_SURFACE ? c->gap
                      : j->measure == BY_PLANE ? c->height
                                               : vec_length(c->error);
    return 1 - pow(MAX(1 - square(distance / CUT), 0), 3) * (j->colored ? 1 - c->color_cost : 1);
}

START_TEST(a_duel_matches_a_plain_loop) {
    struct scene first, second;
    make_scene(&first);
    make_scene(&second);
    struct judging j = {(float)(1 / square(CUT)), (enum measure)(_i % 3), _i % 2};
    size_t count = (size_t)pick(1, POINTS);
    double cost = 0, difference = 0, difference2 = 0, won = 0, lost = 0;
    for (size_t i = 0; i < count; i++) {
        double a = plain_cost(&first.plain[i], &j), b = plain_cost(&second.plain[i], &j);
        cost += a;
        difference += b - a;
        difference2 += square(b - a);
        won += a < EXPLAINED && b > UNEXPLAINED;
        lost += b < EXPLAINED && a > UNEXPLAINED;
    }
    for (size_t set = 0; set < set_count; set++) {
        touch(&first, sets[set]);
        touch(&second, sets[set]);
        struct duel duel = sets[set]->compare(first.rows, second.rows, count, &j);
        ck_assert_double_eq_tol(duel.first_cost, cost, 1e-3);
        ck_assert_double_eq_tol(duel.difference, difference, 1e-3);
        ck_assert_double_eq_tol(duel.difference2, difference2, 1e-3);
        ck_assert(duel.won == won && duel.lost == lost);
    }
}
END_TEST

void add_tests(TCase *tests) {
    set_count = ds_kernels_available(sets);
    tcase_add_loop_test(tests, contacts_are_placed_and_measured, 0, 5);
    tcase_add_loop_test(tests, the_pulls_match_a_plain_loop, 0, 12);
    tcase_add_loop_test(tests, a_duel_matches_a_plain_loop, 0, 18);
}
